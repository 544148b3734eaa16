/* The library's files inside a host program, which has its own directory and locale. */
#include "helpers/helpers.h"

#include <ftw.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static char scratch[] = "/tmp/sigmamc-host-XXXXXX";

static void enter_scratch(void) {
    ck_assert_ptr_nonnull(mkdtemp(scratch));
    ck_assert_int_eq(chdir(scratch), 0);
}

static int remove_entry(const char *path, const struct stat *info, int kind, struct FTW *walk) {
    (void)info, (void)kind, (void)walk;
    return remove(path);
}

static void remove_scratch(void) {
    ck_assert_int_eq(nftw(scratch, remove_entry, 8, FTW_DEPTH | FTW_PHYS), 0);
}

static void write_text(const char *path, const char *text) {
    smc_file *file = NULL;
    ck_assert_int_eq(smc_file_open(path, true, &file, NULL), SMC_OK);
    (void)fputs(text, smc_file_stream(file));
    ck_assert_int_eq(smc_file_close(file, SMC_OK, NULL), SMC_OK);
}

START_TEST(a_run_stays_in_the_directory_where_it_began) {
    ck_assert(mkdir("first", ACCESSPERMS) == 0 && mkdir("second", ACCESSPERMS) == 0);
    write_text("second/a.h5", "precious");
    ck_assert_int_eq(chdir("first"), 0);
    smc_sim *sim = sim_of("size=8 beta=1 steps=20 save-every=20 output=a.h5");
    ck_assert(chdir("../second") == 0 && rename("../first", "../moved") == 0);
    smc_results_free(finish(sim));
    struct stat info;
    ck_assert(stat("a.h5", &info) == 0 && info.st_size == strlen("precious"));
    ck_assert_int_eq(access("../moved/a.configs/step_000000000020.npy", F_OK), 0);
    ck_assert_int_ne(access("../moved/a.h5.sigmamc-lock", F_OK), 0);
    ck_assert_int_eq(smc_sim_resume("../moved/a.h5", NULL, &sim, NULL), SMC_OK);
    ck_assert_uint_eq(sim->record->cursor.steps, 20);
    smc_sim_free(sim);
    ck_assert_int_eq(chdir(".."), 0);
}
END_TEST

/* The JSON, the table, the CSV and a message, in new memory. */
static char *all_texts_of(const char *path) {
    char *text = NULL;
    size_t length = 0;
    FILE *out = open_memstream(&text, &length);
    smc_analysis *analysis = smc_analysis_create();
    smc_results *results = NULL;
    smc_error error;
    ck_assert_msg(smc_analysis_add(analysis, path, &error) == SMC_OK, "%s", error.message);
    ck_assert_int_eq(smc_analysis_results(analysis, &results, NULL), SMC_OK);
    ck_assert_int_eq(smc_analysis_export(analysis, "csv", out, NULL), SMC_OK);
    char *json = smc_results_json(results);
    char *table = smc_results_table(results);
    smc_error_set(&error, "%g", 0.5);
    (void)fprintf(out, "%s%s%s", json, table, error.message);
    ck_assert_int_eq(fclose(out), 0);
    free(json);
    free(table);
    smc_results_free(results);
    smc_analysis_free(analysis);
    return text;
}

START_TEST(a_decimal_mark_of_two_bytes_changes_nothing) {
    // NOLINTNEXTLINE(cert-env33-c): a fixed command
    ck_assert_int_eq(system("localedef -i ps_AF -f UTF-8 ./ps_AF"), 0);
    ck_assert_int_eq(setenv("LOCPATH", scratch, true), 0);
    ck_assert_ptr_nonnull(setlocale(LC_ALL, "ps_AF"));
    smc_results_free(results_of(
        "size=8 beta=1.25 couplings=1.5,-0.1 target-error=chi=0.5%% steps=30 output=b.h5"));
    char *foreign = all_texts_of("b.h5");
    ck_assert_uint_eq(strlen(localeconv()->decimal_point), 2); /* the host keeps its locale */
    ck_assert_ptr_nonnull(setlocale(LC_ALL, "C"));
    char *plain = all_texts_of("b.h5");
    ck_assert(strcmp(foreign, plain) == 0);
    ck_assert_ptr_nonnull(strstr(plain, "\"beta\": 1.25"));
    free(foreign);
    free(plain);
}
END_TEST

START_TEST(a_target_is_planned_with_little_memory_but_states_its_bound) {
    write_text("plan.ini",
               "size=256\ndim=1\nbeta=1\nmeasure=correlation\ntarget-error=chi=0.01%\n");
    smc_plan *plan = NULL;
    double usual = 0;
    double most = 0;
    ck_assert_int_eq(smc_plan_read("plan.ini", &plan, NULL), SMC_OK);
    ck_assert_int_eq(smc_point_cost(smc_plan_point(plan, 0), &usual, NULL, NULL), SMC_OK);
    ck_assert_int_eq(smc_point_most_memory(smc_plan_point(plan, 0), &most, NULL), SMC_OK);
    ck_assert_double_lt(usual, 1e8);
    ck_assert_double_gt(most, 1e10);
    smc_plan_free(plan);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_unchecked_fixture(tests, enter_scratch, remove_scratch);
    tcase_add_test(tests, a_run_stays_in_the_directory_where_it_began);
    tcase_add_test(tests, a_target_is_planned_with_little_memory_but_states_its_bound);
    if (access("/usr/share/i18n/locales/ps_AF", R_OK) == 0)
        tcase_add_test(tests, a_decimal_mark_of_two_bytes_changes_nothing);
    else
        (void)puts("skipped: the source of the locale ps_AF is not installed");
}
