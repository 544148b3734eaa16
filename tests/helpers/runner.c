/* The main function of every C test program.
 *
 *   PROGRAM                  runs all its tests
 *   PROGRAM NAME[:INDEX]     runs one test, or one iteration of a loop test
 *   PROGRAM --list           prints the names
 *
 * The environment variable SIGMAMC_SKIP names tests to leave out, separated by white space.
 * SIGMAMC_MAX_CASES limits the iterations of each loop test. */
#include "helpers/helpers.h"

#include <stdlib.h>
#include <string.h>

enum { TIMEOUT_SECONDS = 300 }; /* for each test; CK_TIMEOUT_MULTIPLIER scales it */

static const char *wanted_name, *wanted_index;
static bool listing, any_skipped;

bool is_named_in(const char *variable, const char *name) {
    static const char SPACE[] = " \t\n";
    for (const char *word = getenv(variable); word && *word; word += strspn(word, SPACE)) {
        const size_t length = strcspn(word, SPACE);
        if (length == strlen(name) && strncmp(word, name, length) == 0) return true;
        word += length;
    }
    return false;
}

static void add_evenly_spaced_cases(TCase *tests, const TTest *test, int first, int end) {
    const char *limit = getenv("SIGMAMC_MAX_CASES");
    const long cases = end - first;
    const long most = limit ? strtol(limit, NULL, 10) : 0;
    if (most <= 0 || cases <= most) {
        _tcase_add_test(tests, test, 0, 0, first, end);
        return;
    }
    printf("skipped: all but %ld of the %ld cases of %s\n", most, cases, test->name);
    for (long k = 0; k < most; k++) {
        const int index = first + (int)(k * cases / most);
        _tcase_add_test(tests, test, 0, 0, index, index + 1);
    }
}

void add_if_selected(TCase *tests, const TTest *test, int first, int end) {
    if (listing) {
        puts(test->name);
        return;
    }
    if (wanted_name && strcmp(wanted_name, test->name) != 0) return;
    if (is_named_in("SIGMAMC_SKIP", test->name)) {
        printf("skipped: %s, which SIGMAMC_SKIP names\n", test->name);
        any_skipped = true;
        return;
    }
    if (wanted_index) {
        char *rest = NULL;
        const long index = strtol(wanted_index, &rest, 10);
        if (rest == wanted_index || *rest || index < first || index >= end) return;
        first = (int)index;
        end = first + 1;
    }
    add_evenly_spaced_cases(tests, test, first, end);
}

int main(int count, char **words) {
    (void)setvbuf(stdout, NULL, _IOLBF, 0);
    if (count > 2) {
        (void)fprintf(stderr, "usage: %s [NAME[:INDEX] | --list]\n", words[0]);
        return EXIT_FAILURE;
    }
    if (count == 2) {
        char *rest = words[1];
        wanted_name = strsep(&rest, ":");
        wanted_index = rest;
        listing = strcmp(wanted_name, "--list") == 0;
    }
    Suite *suite = suite_create("sigmamc");
    TCase *tests = tcase_create("tests");
    tcase_set_timeout(tests, TIMEOUT_SECONDS);
    add_tests(tests);
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    if (!listing) srunner_run_all(runner, CK_ENV);
    const bool found = listing || any_skipped || srunner_ntests_run(runner) > 0;
    const bool passed = found && srunner_ntests_failed(runner) == 0;
    if (!found) (void)fprintf(stderr, "There is no such test. --list prints the names.\n");
    srunner_free(runner);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
