/* Typed and saved files read as clean ones do, or get a message with the line. */
#include "base/text.h"
#include "io/columns.h"
#include "io/ini_file.h"
#include "support/support.h"

#include <string.h>

typedef struct {
    const char *bytes;
    size_t length;
    const char *expected;
} sample;
#define SAMPLE(bytes, expected)                                                                    \
    { bytes, sizeof(bytes) - 1, expected }

static smc_status decode(const sample *s, smc_text_file *file, smc_error *error) {
    FILE *stream = tmpfile();
    ck_assert(stream && fwrite(s->bytes, 1, s->length, stream) == s->length);
    rewind(stream);
    const smc_status status = smc_text_file_read(file, stream, "f", SMC_INI_LIMIT, error);
    ck_assert_int_eq(fclose(stream), 0);
    return status;
}

#define TABLE "a b: 1.5 -2 3 4"
static const sample TABLES[] = {
    SAMPLE("a b\n1.5 -2\n3 4\n", TABLE),
    SAMPLE("\xef\xbb\xbf"
           "a,b\r\n1.5,-2\r\n3,4",
           TABLE),
    SAMPLE("\xff\xfe"
           "a\0\t\0b\0\n\0"
           "1\0.\0"
           "5\0\t\0-\0"
           "2\0\n\0"
           "3\0\t\0"
           "4\0",
           TABLE),
    SAMPLE("a\tb\r1.5\t\xe2\x88\x92"
           "2\r\r3\t4\r\x1a",
           TABLE),
    SAMPLE("Run of 3 May\n\na;b;\n1,5;-2;\n;;\n3;4;\n", TABLE),
    SAMPLE("# made by hand\n# a b\n# -----\n 1.5D+00  -0.2d1 # first\n\n# more\n 3\xc2\xa0 4\n",
           TABLE),
    SAMPLE("\"a\", \"b\"\n\"1,5\", -2\n3, 4\n", TABLE),
    SAMPLE("1 2\n3 4\n", "column1 column2: 1 2 3 4"),
    SAMPLE("mean energy\tm\n1\t2\n", "mean energy m: 1 2"),
    SAMPLE("x\n1,5\n2\n", "x: 1.5 2"),
    SAMPLE("1,5\n2,25\n", "f:1: rows such as 1,5 could be two columns"),
    SAMPLE("a\tb\n1,234\t5\n", "f:2: a number such as 1,234 could"),
    SAMPLE("a;b\n1,5;2\n1.234;3\n", "f:3: line 3 has a decimal point and line 2 a decimal comma"),
    SAMPLE("a b\n1 2\n\n3\n", "f:4: 1 value, where the table has 2 columns"),
    SAMPLE("a,b,c\n1,2,3\n4,,6\n", "f:3: '' in column 'b' is not a finite number"),
    SAMPLE("a b\n1 2\n3 nan\n", "f:3: 'nan' in column 'b' is not a finite number"),
    SAMPLE("a b\n1 x\n3 4\n", "f:2: '1 x' is neither a header nor a row"),
    SAMPLE("e\nnan\n3\n", "f:2: 'nan' is neither a header nor a row"),
    SAMPLE("e\n1\n#N/A\n", "f:3: '#N/A' in column 'e' is not a finite number"),
    SAMPLE("1,2,#DIV/0!\n3,4,#DIV/0!\n", "f:1: no row of numbers"),
    SAMPLE("e\n#NUM!\n1\n", "f:2: '#NUM!' is neither a header nor a row"),
    SAMPLE("a b c\n1 2\n", "f:1: the header has 3 names, but line 2 has 2 numbers"),
    SAMPLE("a a\n1 2\n", "f:1: two columns are called 'a'"),
    SAMPLE("\xe9 b\n1 2\n", "f:1: the name of column 1 is not printable UTF-8"),
    SAMPLE("", "f:1: no row of numbers"),
    SAMPLE("1 2\n\0\0\0", "f is not a text file"),
};

static void assert_starts(const char *text, const char *start) {
    ck_assert_msg(strncmp(text, start, strlen(start)) == 0, "'%s' does not start with '%s'", text,
                  start);
}

START_TEST(tables_are_read_or_refused) {
    smc_text_file file;
    smc_series series = {0};
    smc_error outcome = {""};
    if (decode(&TABLES[_i], &file, &outcome) == SMC_OK &&
        smc_columns_parse(&file, &series, &outcome) == SMC_OK) {
        for (size_t i = 0; i < series.columns; i++)
            smc_append(outcome.message, sizeof outcome.message, "%s%s", series.name[i],
                       i + 1 < series.columns ? " " : ":");
        for (size_t i = 0; i < series.rows * series.columns; i++)
            smc_append(outcome.message, sizeof outcome.message, " %g", series.value[i]);
        ck_assert_str_eq(outcome.message, TABLES[_i].expected);
    }
    assert_starts(outcome.message, TABLES[_i].expected);
    smc_series_release(&series);
    smc_text_file_release(&file);
}
END_TEST

#define INPUT "8x8 1.5 2"
static const sample INPUTS[] = {
    SAMPLE("size = 8\nbeta = 1.5\nmeasure-every = 2\n", INPUT),
    SAMPLE("\xef\xbb\xbf[run]\r\n  L=8 ; sides\r\n\tBETA\t:\t1.5D+00 # Fortran\r\n\r\n Measure "
           "Every = \"2\"",
           INPUT),
    SAMPLE("size = 8\n    beta = 1.5\n--measure_every=2", INPUT),
    SAMPLE("size = 8\nbeta = 1,5\n",
           "f:2: beta: '1,5' is not a finite number >= 0; write one number, with a decimal point"),
    SAMPLE("size = 8\n\nbetta = 1\n", "f:3: 'betta' is not an option; the nearest is 'beta'"),
    SAMPLE("thermalisation = 8\n",
           "f:1: 'thermalisation' is not an option; the nearest is 'therm'"),
    SAMPLE("size = 8\nL = 8\n", "f:2: 'size' is repeated; it is first set on line 1"),
    SAMPLE("size = 8\nbeta 1.5\nsteps = 4\n", "f:2: 'beta 1.5' is not of the form key = value"),
    SAMPLE("size = 8\nbeta =\n", "f:2: beta: '' is not"),
    SAMPLE("size = 8\n[second]\n", "f:2: the input of one run has no sections"),
};

START_TEST(inputs_are_read_or_refused) {
    smc_text_file file;
    smc_params *params = smc_params_create();
    smc_settings s;
    smc_error outcome = {""};
    if (decode(&INPUTS[_i], &file, &outcome) == SMC_OK &&
        smc_params_parse(params, &file, &outcome) == SMC_OK &&
        smc_settings_resolve(params, &s, &outcome) == SMC_OK)
        smc_append(outcome.message, sizeof outcome.message, "%ux%u %g %d", s.model.side[0],
                   s.model.side[1], s.model.beta, (int)s.measure_every);
    assert_starts(outcome.message, INPUTS[_i].expected);
    smc_params_free(params);
    smc_text_file_release(&file);
}
END_TEST

START_TEST(long_lines_are_never_cut) {
    char text[4000];
    char path[1001] = "";
    memset(path, 'p', sizeof path - 1);
    const int length = snprintf(text, sizeof text, "# %s steps = 1\noutput = %s ; %s\nbeta = 2\n",
                                path, path, path);
    smc_text_file file;
    smc_params *params = smc_params_create();
    ck_assert_int_eq(decode(&(sample){text, (size_t)length, NULL}, &file, NULL), SMC_OK);
    ck_assert_int_eq(smc_params_parse(params, &file, NULL), SMC_OK);
    ck_assert_str_eq(smc_params_get(params, "output"), path);
    ck_assert_str_eq(smc_params_get(params, "beta"), "2");
    ck_assert_ptr_null(smc_params_get(params, "steps"));
    smc_params_free(params);
    smc_text_file_release(&file);
}
END_TEST

void add_tests(TCase *tests) {
    ADD_LOOP(tests, tables_are_read_or_refused, TABLES);
    ADD_LOOP(tests, inputs_are_read_or_refused, INPUTS);
    tcase_add_test(tests, long_lines_are_never_cut);
}
