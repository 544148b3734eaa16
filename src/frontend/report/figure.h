/* A figure: NAME.csv with its data, NAME.gp to draw it, and the SVG in the page.
 *
 * Labels are the program's own words and checked parameters, never free text. */
#ifndef SMC_REPORT_FIGURE_H
#define SMC_REPORT_FIGURE_H

#include "frontend/report/page.h"

typedef enum { FILLED_POINTS, OPEN_POINTS, LINE, DASHED_LINE, BAND, PICTURE } curve_style;

enum { MOST_CURVES = 64 };

typedef struct {
    char label[96]; /* empty: not in the legend */
    curve_style style;
    int colour;
    size_t points;
} curve;

typedef struct {
    page *page;
    char name[48];
    const char *x_label, *y_label; /* in gnuplot's enhanced text */
    bool log_x, log_y;
    smc_file *data;
    curve curve[MOST_CURVES];
    size_t curves;
    bool full;
    double low[2], high[2]; /* of x and y */
} figure;

/* Set the page, the labels and the scales first. */
void figure_begin(figure *f, const char *topic);
void figure_curve(figure *f, curve_style style, int colour, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* Skips points that the axes cannot show. For a picture, `x_error` is the colour as 0xRRGGBB. */
void figure_point(figure *f, double x, double y, double x_error, double y_error);

/* Interrupts a line or a band. */
void figure_gap(figure *f);

/* Draws the figure, if it has any points. The caption is HTML. */
void figure_end(figure *f, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* picture.c: the final spin configuration of a run's first chain. */
void draw_spins(page *p, const char *path, const smc_results *results, bool one_of_several);

#endif
