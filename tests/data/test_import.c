/* Tables are read, or get a message with the line. What is expected reads
 * "names: values | left out ! warning". */
#include "data/import/fields.h"
#include "data/import/table.h"
#include "data/sample.h"
#include "support/base/text.h"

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
    SAMPLE("# made by hand\n# a b\n# -----\n 1.5D+00  -0.2d1 # first\n\n# more\n 3\xc2\xa0 4\n",
           TABLE " | line 6 (comments between rows)"),
    SAMPLE("\"a\", \"b\"\n\"1,5\", -2\n3, 4\n", TABLE),
    SAMPLE("1 2\n3 4\n", "column1 column2: 1 2 3 4"),
    SAMPLE("mean energy\tm\n1\t2\n", "mean energy m: 1 2"),
    SAMPLE("x\n1,5\n2\n", "x: 1.5 2"),
    SAMPLE("1,5\n2,25\n", "f:1: rows such as 1,5 could be two columns"),
    SAMPLE("a\tb\n1,234\t5\n", "f:2: a number such as 1,234 could"),
    SAMPLE("a;b\n1,5;2\n1.234;3\n", "f:3: line 3 has a decimal point and line 2 a decimal comma"),
    SAMPLE("e\nnan\n3\n", "f:2: 'nan' is neither a header nor a row"),
    SAMPLE("e\n#NUM!\n1\n", "f:2: '#NUM!' is neither a header nor a row"),
    SAMPLE("a b c\n1 2\n", "f:1: the header has 3 names, but line 2 has 2 numbers"),
    SAMPLE("a a\n1 2\n", "f:1: two columns are called 'a'"),
    SAMPLE("\xe9 b\n1 2\n", "f:1: the name of column 1 is not printable UTF-8"),
    SAMPLE("", "f:1: no row of numbers"),
    SAMPLE("1 2\n\0\0\0", "f is not a text file"),
    SAMPLE("Run of 3 May\n\na;b;\n1,5;-2;\n;;\n3;4;\n",
           TABLE " | 1 line above the table; line 5 (empty cells only)"),
    SAMPLE("L = 16\nN = 3\nbeta = 2\na b\n-----\n1.5 -2\n3 4\n",
           TABLE " | 3 lines above the table"),
    SAMPLE("a b\n1.5 -2\n3 4\nTotal 4.5\nDone\n",
           TABLE " | 2 lines from line 4 on (text after the table)"),
    SAMPLE("a b\n1.5 -2\nWARNING: slow\na b\n3 4\n",
           TABLE " | 2 lines from line 3 on (text between rows)"),
    SAMPLE("a b\n1.5 -2\nnow with field\n3 4\n",
           TABLE " | line 3 (text between rows) ! text interrupts the table at line 3; the rows "
                 "around it are taken as one series"),
    SAMPLE("a b\n1.5 -2\n3 4\n5", TABLE " | line 4 (an incomplete row)"),
    SAMPLE("a b\n1 2\n3 4\n5\n6 7\n", "f:4: 1 value, where the table has 2 columns"),
    SAMPLE("a b\n1 2\n3 4\n5 6 7\n8 9 1\n", "f:4: 3 values, where the table has 2 columns"),
    SAMPLE("a b\n1 2\n3 4\nc 7\n5 6\n", "f:4: 'c' in column 'a' is not a finite number"),
    SAMPLE("a\n1\n3\nc\n5\n", "f:4: 'c' in column 'a' is not a finite number"),
    SAMPLE("a b\n1 2\n3 4\n\n5\n\n6 7\n", "f:5: 1 value, where the table has 2 columns"),
    SAMPLE("a b\n1.5 -2\n3 4\nc d\n5 6\n",
           TABLE " | 2 lines from line 4 on (text after the table) ! line 5 may start another "
                 "table; only the first is read"),
    SAMPLE("a b\n1.5 -2\n3 4\n2 steps done\n7 seconds\n",
           TABLE " | 2 lines from line 4 on (text after the table)"),
    SAMPLE("| a | c | b |\n| 1.5 |  | -2 |\n| 3 | 7 | 4 |\n",
           TABLE " | 'c' (no finite number in line 2)"),
    SAMPLE("a\n1\n3\n\nMean:\n2\n", "a: 1 3 | 2 lines from line 5 on (text after the table) ! line "
                                    "6 may start another table; only the first is read"),
    SAMPLE("E |M|\n1 2\n", "E |M|: 1 2"),
    SAMPLE("| E | |M| |\n| 1 | 2 |\n", "E |M|: 1 2"),
    SAMPLE("chain E\n7 1\n2 5\n7 3\n2 4\n", "E: 1 3 5 4 | 'chain' (divides the rows into 2)"),
    SAMPLE("chain_length E\n7 1\n2 5\n7 3\n", "chain_length E: 7 1 2 5 7 3"),
    SAMPLE("chain E\n7 1\n2 5\n4 3\n", "E: 1 5 3 | 'chain' (divides the rows into 1) ! the "
                                       "replicas are too many, and are taken as one series"),
    SAMPLE("a b\n1 x\n3 4\n", "f:2: column 'b' has text here, but numbers further down"),
    SAMPLE("a,b\nps,kJ/mol\n1.5,-2\n3,4\n", TABLE " | the units in line 2"),
    SAMPLE("# a b\n# [s] [-]\n1.5 -2\n3 4\n", TABLE " | the units in line 2"),
    SAMPLE("Ising model\nT m\n1 2\n", "T m: 1 2 | 1 line above the table"),
    SAMPLE("a,c,b,d\n1.5,,-2,\n3,,4,\n", TABLE " | 'c' (not numbers); 'd' (not numbers)"),
    SAMPLE("a\tc\tb\n1.5\t\t-2\n3\t7\t4\n", TABLE " | 'c' (no finite number in line 2)"),
    SAMPLE("a b c\n1.5 -2 1\n3 4 NA\n", TABLE " | 'c' (no finite number in line 3)"),
    SAMPLE("e\n1\n#N/A\n", "f:3: column 'e' has no finite number here"),
    SAMPLE("e\n1\n\"\"\n2\n", "f:3: column 'e' has no finite number here"),
    SAMPLE("at,a,b\n3 May 2020,1.5,-2\n4 May 2020,3,4\n", TABLE " | 'at' (not numbers)"),
    SAMPLE("at a b\n2020-01-01 10:00 1.5 -2\n2020-01-01 10:01 3 4\n",
           TABLE " | 'column1' (not numbers); 'at' (not numbers)"),
    SAMPLE("\"a\" \"b\"\n\"x\" 1.5 -2\n\"y\" 3 4\n", TABLE " | 'column1' (not numbers)"),
    SAMPLE("name E\nrun 1,5\nrun 2,5\n", "E: 1.5 2.5 | 'name' (not numbers)"),
    SAMPLE("name,E\nrun 1,5\nrun 2,7\n", "E: 5 7 | 'name' (not numbers)"),
    SAMPLE(",0\n0,1.5\n7,2.5\n", "0: 1.5 2.5 | 'column1' (a step, time or index)"),
    SAMPLE("2.0-101 -0.15+101\n", "column1 column2: 2e-101 -1.5e+100"),
    SAMPLE("#! FIELDS time a b\n#! SET min_a -pi\n0 1.5 -2\n#! FIELDS time a b\n1 3 4\n",
           TABLE " | 'time' (a step, time or index)"),
    SAMPLE("#! FIELDS a b\n1 2\n#! FIELDS a c\n3 4\n", "f:3: the fields change here"),
    SAMPLE("time\tE\n3\t1\n1\t5\n2\t2\n", "time E: 3 1 1 5 2 2"),
    SAMPLE("step E\n1 5\n2 7\n2 6\n",
           "E: 5 7 6 | 'step' (a step, time or index) ! 'step' repeats at line 4, so rows may "
           "count twice or come from different runs"),
    SAMPLE("1\n2\n3\n4\n5\n", "column1: 1 2 3 4 5"),
    SAMPLE("0,1\n1,0.5\n2,0.7\n", "column1 column2: 0 1 1 0.5 2 0.7"),
    SAMPLE("# by a program\n@ xaxis label \"Time (ps)\"\n@ s0 legend \"a\"\n@ s1 legend \"b\"\n0 "
           "1.5 -2\n2 3 4\n",
           TABLE " | 'Time (ps)' (a step, time or index)"),
    SAMPLE("@ s0 legend \"a\"\n0 1.5\n2 3\n&\n@ s1 legend \"b\"\n@type xy\n0 -2\n2 4\n&\n",
           TABLE " | 'column1' (a step, time or index)"),
    SAMPLE("0 1\n2 3\n&\n0 2\n&\n", "f:5: this set has 1 rows and the first 2"),
    SAMPLE("LAMMPS\nmass 1 1.0\nPer MPI rank memory\nStep c\n0 1\n1 2\n2 4\nLoop time of 1\n1 2 "
           "3\nPer MPI rank memory\nStep a b\n2 1.5 -2\n3 3 4\n4 1 1\nLoop time of 1\nPer MPI rank "
           "memory\nStep c\n4 1\nLoop time of 0\n",
           TABLE
           " 1 1 | all of the log but run 2 of 3, from line 11; 'Step' (a step, time or index)"),
    SAMPLE("\x1f\x8b\x08\0\0", "f starts as gzip but is cut short"),
    SAMPLE("{\"obsdata\": [", "f:1: not valid JSON"),
};

static void describe(const smc_table *table, char *text, size_t room) {
    const smc_series *series = &table->series;
    for (size_t i = 0; i < series->columns; i++)
        smc_append(text, room, "%s%s", series->name[i], i + 1 < series->columns ? " " : ":");
    for (size_t i = 0; i < series->rows * series->columns; i++)
        smc_append(text, room, " %g", series->value[i]);
    if (*table->left_out) smc_append(text, room, " | %s", table->left_out);
    if (*table->warning) smc_append(text, room, " ! %s", table->warning);
}

START_TEST(tables_are_read_or_refused) {
    smc_text_file file;
    smc_table table = {0};
    smc_error outcome = {""};
    if (decode(&TABLES[_i], &file, &outcome) == SMC_OK &&
        smc_table_parse(&file, &table, &outcome) == SMC_OK) {
        describe(&table, outcome.message, sizeof outcome.message);
        ck_assert_str_eq(outcome.message, TABLES[_i].expected);
    }
    assert_starts(outcome.message, TABLES[_i].expected);
    smc_table_release(&table);
    smc_text_file_release(&file);
}
END_TEST

START_TEST(short_decimals_round_as_long_ones_do) {
    for (int i = -20000; i < 20000; i++) {
        char text[64];
        double quick = 0;
        double plain = 1;
        (void)snprintf(text, sizeof text, "%.*f", (i + 20000) % 17, i / 7.0);
        if (!smc_field_number(text, &quick) || !smc_read_real(text, &plain) || quick != plain)
            ck_abort_msg("%s is read as %.17g", text, quick);
    }
}
END_TEST

void add_tests(TCase *tests) {
    ADD_LOOP(tests, tables_are_read_or_refused, TABLES);
    tcase_add_test(tests, short_decimals_round_as_long_ones_do);
}
