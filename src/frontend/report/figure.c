#include "frontend/report/figure.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Okabe and Ito's colours, which most colour-blind readers can tell apart, each with a shape. */
static const char *const COLOURS[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                      "#e69f00", "#56b4e9", "#000000"};
static const int FILLED_SHAPES[] = {7, 5, 9, 13, 11, 15};

void figure_begin(figure *f, const char *topic) {
    (void)snprintf(f->name, sizeof f->name, "figure%02d-%s", ++f->page->figures, topic);
    f->low[0] = f->low[1] = INFINITY;
    f->high[0] = f->high[1] = -INFINITY;
    f->data = page_open_file(f->page, f->name, "csv");
    if (f->data) (void)fputs("curve,x,y,x_error,y_error,label\n", smc_file_stream(f->data));
}

void figure_curve(figure *f, curve_style style, int colour, const char *format, ...) {
    if (f->curves > 0 && f->curve[f->curves - 1].points == 0) f->curves--;
    f->full = f->curves == MOST_CURVES;
    if (f->full) return;
    curve *c = &f->curve[f->curves++];
    *c = (curve){.style = style, .colour = colour};
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(c->label, sizeof c->label, format, arguments);
    va_end(arguments);
}

void figure_point(figure *f, double x, double y, double x_error, double y_error) {
    if (!f->data || f->full || !isfinite(x) || !isfinite(y) || (f->log_x && x <= 0) ||
        (f->log_y && y <= 0))
        return;
    curve *c = &f->curve[f->curves - 1];
    FILE *stream = smc_file_stream(f->data);
    (void)fprintf(stream, "%zu,%.10g,%.10g,%.10g,%.6g,", f->curves, x, y,
                  isfinite(x_error) ? x_error : 0, isfinite(y_error) ? y_error : 0);
    csv_text(stream, c->label);
    (void)fputc('\n', stream);
    c->points++;
    for (int axis = 0; axis < 2; axis++) {
        f->low[axis] = fmin(f->low[axis], axis ? y : x);
        f->high[axis] = fmax(f->high[axis], axis ? y : x);
    }
}

void figure_gap(figure *f) {
    if (f->data && !f->full && f->curve[f->curves - 1].points > 0)
        (void)fprintf(smc_file_stream(f->data), "%zu,NaN,NaN,0,0,\n", f->curves);
}

/* Rounds up to 1, 2 or 5 times a power of 10. */
static double round_step(double least) {
    const double unit = pow(10, floor(log10(least)));
    return unit * (least > 5 * unit ? 10 : least > 2 * unit ? 5 : least > unit ? 2 : 1);
}

/* Leaves a margin around the points. A short logarithmic axis gets labels at 1, 2 and 5. */
static void write_axis(FILE *script, char axis, const char *label, bool logarithmic, double low,
                       double high) {
    (void)fprintf(script, "set %clabel '%s'\n", axis, label);
    if (!logarithmic || high < 8 * low) {
        if (axis == 'y' && high > low) return; /* gnuplot's range also covers the error bars */
        const double margin = high > low ? 0.04 * (high - low) : 0.05 * fabs(low) + 0.01;
        (void)fprintf(script, "set %crange [%.10g:%.10g]\n", axis, low - margin, high + margin);
        /* Left alone, gnuplot crowds labels such as 0.2216. */
        if (axis == 'x')
            (void)fprintf(script, "set xtics %g\n", round_step((high - low + 2 * margin) / 6));
        return;
    }
    const double margin = pow(high / low, 0.06) * (axis == 'y' ? 1.15 : 1);
    (void)fprintf(script, "set logscale %c\nset %crange [%g:%g]\n", axis, axis, low / margin,
                  high * margin);
    if (high > 300 * low) return;
    (void)fprintf(script, "set %ctics (", axis);
    for (int power = (int)floor(log10(low / margin)), first = power;
         power <= (int)log10(high * margin); power++)
        (void)fprintf(script, "%s1e%d, 2e%d, 5e%d", power > first ? ", " : "", power, power, power);
    (void)fputs(")\n", script);
}

static void write_curve(FILE *script, const curve *c, size_t number) {
    const char *colour = COLOURS[(size_t)c->colour % COUNT(COLOURS)];
    const int shape =
        FILLED_SHAPES[(size_t)c->colour % COUNT(FILLED_SHAPES)] - (c->style == OPEN_POINTS);
    (void)fprintf(script, "%s data skip 1 using ", number > 1 ? ", \\\n    " : "plot");
    if (c->style == PICTURE)
        (void)fputs("2:3:(int($4) / 65536):(int($4) / 256 % 256):(int($4) % 256) with rgbimage",
                    script);
    else if (c->style == BAND)
        (void)fprintf(script,
                      "2:($1 == %zu ? $3 - $5 : NaN):($3 + $5) with filledcurves lc rgb '%s' fs "
                      "transparent solid 0.3 noborder notitle, \\\n    data skip 1 using 2:($1 == "
                      "%zu ? $3 : NaN) with lines lc rgb '%s' lw 1",
                      number, colour, number, colour);
    else if (c->style == LINE || c->style == DASHED_LINE)
        (void)fprintf(script, "2:($1 == %zu ? $3 : NaN) with lines lc rgb '%s' lw 1.3 dt %d",
                      number, colour, c->style == LINE ? 1 : 2);
    else
        (void)fprintf(script,
                      "2:($1 == %zu ? $3 : NaN):4:5 with xyerrorbars lc rgb '%s' pt %d ps 0.7",
                      number, colour, shape);
    (void)fprintf(script, " title '%s' noenhanced", c->label);
}

static void write_script(FILE *script, const figure *f) {
    size_t legend_width = 0;
    for (size_t i = 0; i < f->curves; i++)
        legend_width += *f->curve[i].label ? strlen(f->curve[i].label) + 12 : 0;
    (void)fprintf(script,
                  "# Run in this directory: gnuplot %s.gp > %s.svg\n"
                  "set encoding utf8\nset terminal svg size 560,%zu dynamic font 'sans-serif,16' "
                  "background 'white'\n"
                  "data = '%s.csv'\nset datafile separator ','\nset key above Left reverse samplen "
                  "1.5\nset errorbars 0\n",
                  f->name, f->name, 400 + 24 * ((legend_width + 49) / 50), f->name);
    if (f->curve[0].style == PICTURE) {
        (void)fprintf(script,
                      "set size ratio -1\nset autoscale fix\nset tics out\nset xlabel '%s'\nset "
                      "ylabel '%s'\n",
                      f->x_label, f->y_label);
    } else {
        (void)fputs("set grid lc rgb '#dddddd' lt 1\n", script);
        write_axis(script, 'x', f->x_label, f->log_x, f->low[0], f->high[0]);
        write_axis(script, 'y', f->y_label, f->log_y, f->low[1], f->high[1]);
    }
    for (size_t i = 0; i < f->curves; i++) write_curve(script, &f->curve[i], i + 1);
    (void)fputc('\n', script);
}

/* Returns 0, an errno, or -1 if gnuplot ran and failed. The directory is passed as descriptor 3,
 * so that its name, which the user chose, never becomes part of a command. */
static int run_gnuplot(const figure *f, FILE *svg) {
    char script[sizeof f->name + 4];
    (void)snprintf(script, sizeof script, "%s.gp", f->name);
    char *words[] = {"gnuplot", "--default-settings", "-e", "cd '/proc/self/fd/3'", script, NULL};
    posix_spawn_file_actions_t files;
    int fault = posix_spawn_file_actions_init(&files);
    if (fault) return fault;
    pid_t child = 0;
    fault = posix_spawn_file_actions_adddup2(&files, fileno(svg), STDOUT_FILENO);
    if (!fault) fault = posix_spawn_file_actions_addopen(&files, 0, "/dev/null", O_RDONLY, 0);
    if (!fault) fault = posix_spawn_file_actions_addopen(&files, 3, f->page->directory, O_PATH, 0);
    if (!fault) fault = posix_spawnp(&child, words[0], &files, NULL, words, environ);
    (void)posix_spawn_file_actions_destroy(&files);
    int status = 0;
    return fault ? fault : waitpid(child, &status, 0) == child && status == 0 ? 0 : -1;
}

/* Copies from the <svg> tag on, without the tooltips that only name gnuplot's own objects. */
static void copy_svg(page *p, FILE *svg) {
    char *line = NULL;
    size_t room = 0;
    rewind(svg);
    for (bool started = false; getline(&line, &room, svg) > 0;) {
        started |= strncmp(line, "<svg", 4) == 0;
        char *title = strstr(line, "<title>");
        const char *after = title ? strstr(title, "</title>") : NULL;
        if (after)
            memmove(title, after + strlen("</title>"), strlen(after) - strlen("</title>") + 1);
        if (started) (void)fputs(line, p->html);
    }
    free(line);
}

static void draw(const figure *f) {
    page *p = f->page;
    FILE *svg = tmpfile();
    const int fault = svg ? run_gnuplot(f, svg) : errno;
    p->lacks_gnuplot |= svg && fault == ENOENT;
    if (p->lacks_gnuplot)
        page_markup(p,
                    "<p class=\"warning\">This figure needs gnuplot, which is not installed.</p>");
    else if (fault || !svg)
        p->status = CLI_FAIL(p->error, "gnuplot could not draw %s%s%s", f->name,
                             fault > 0 ? ": " : "", fault > 0 ? strerror(fault) : "");
    else
        copy_svg(p, svg);
    if (svg) (void)fclose(svg);
}

void figure_end(figure *f, const char *format, ...) {
    page *p = f->page;
    if (f->curves > 0 && f->curve[f->curves - 1].points == 0) f->curves--;
    if (f->curves == 0) {
        (void)smc_file_close(f->data, SMC_STOPPED, NULL); /* which discards it */
        p->figures--;
        return;
    }
    page_close_file(p, f->data);
    smc_file *script = page_open_file(p, f->name, "gp");
    if (script) write_script(smc_file_stream(script), f);
    page_close_file(p, script);
    if (p->status != SMC_OK) return;
    page_markup(p, "<figure id=\"%s\">", f->name);
    draw(f);
    page_markup(p, "<figcaption>");
    va_list arguments;
    va_start(arguments, format);
    (void)vfprintf(p->html, format, arguments);
    va_end(arguments);
    page_markup(p, "%s</figcaption></figure>\n",
                f->full ? " There were more curves than fit in one figure." : "");
}
