#include "frontend/cli/cli.h"
#include "frontend/report/page.h"

#include <errno.h>
#include <ftw.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static int remove_entry(const char *path, const struct stat *info, int kind, struct FTW *place) {
    (void)info;
    (void)kind;
    (void)place;
    return remove(path);
}

static smc_status write_page(const cli_arguments *arguments, const char *path, page *p) {
    const char *source = arguments->operand[0];
    struct stat info;
    if (stat(source, &info) != 0)
        return CLI_REFUSE(p->error, "cannot read %s: %s", source, strerror(errno));
    if (S_ISDIR(info.st_mode) && arguments->operands > 1)
        return CLI_REFUSE(p->error, "give one directory, or the run files of one point");
    smc_file *file = NULL;
    p->status = smc_file_open(path, p->overwrite, &file, p->error);
    if (p->status != SMC_OK) return p->status;
    p->html = smc_file_stream(file);
    page_begin(p, source);
    if (S_ISDIR(info.st_mode))
        report_study(p, source);
    else
        report_run(p, arguments->operand, arguments->operands);
    page_end(p);
    page_close_file(p, file);
    if (p->status == SMC_OK) printf("Wrote %s.\n", path);
    if (p->lacks_gnuplot)
        (void)fputs("warning: the report has no figures, since gnuplot is not installed\n", stderr);
    return p->status;
}

static smc_status report(const cli_arguments *arguments, smc_error *error) {
    const char *path =
        cli_value(arguments, "output") ? cli_value(arguments, "output") : "report.html";
    page p = {.directory = cli_value(arguments, "data"),
              .overwrite = cli_value(arguments, "force") != NULL,
              .window = cli_value(arguments, "window"),
              .error = error};
    if (cli_protect_inputs(arguments, path, error) != SMC_OK) return SMC_INVALID;
    if (p.directory) {
        const smc_status status = smc_make_directory(p.directory, error);
        return status == SMC_OK ? write_page(arguments, path, &p) : status;
    }
    char *scratch = cli_printed("%s/sigmamc-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    p.directory = scratch ? mkdtemp(scratch) : NULL;
    const smc_status status =
        p.directory ? write_page(arguments, path, &p)
                    : CLI_FAIL(error, "cannot make a temporary directory: %s", strerror(errno));
    if (p.directory) (void)nftw(p.directory, remove_entry, 2, FTW_DEPTH | FTW_PHYS);
    free(scratch);
    return status;
}

static const smc_param_info OPTIONS[] = {
    {"output", "FILE", "report.html", "the HTML file to write", 'o'},
    {"data", "DIR", NULL,
     "also keep the tables and each figure's data as CSV, and its gnuplot script", 0},
    CLI_WINDOW_OPTION,
    {"force", NULL, NULL, "overwrite existing files", 0},
    {0}};

const cli_command cli_report = {
    .name = "report",
    .operands = "DIR | RUN.h5... [OPTIONS]",
    .summary = "Write one HTML page with the tables, fits and figures of a study or a run",
    .examples = "  sigmamc report results -o report.html\n"
                "  sigmamc report seed1.h5 seed2.h5 -o pooled.html\n"
                "  sigmamc report point.h5 -o point.html --data figures\n",
    .options = OPTIONS,
    .run = report};
