# tau(chi) against L, from the report on run/paper-question.ini: see docs/paper.md.
set terminal svg size 900,420 dynamic font 'sans-serif,14' background 'white'
set datafile separator ','
set fit quiet nologfile
set logscale x 2
set xrange [12:2800]
set logscale y
set ytics (1, 2, 5, 10, 20, 50, 100, 200)
set grid lc rgb '#dddddd' lt 1
set key top left Left reverse samplen 2
set errorbars 0
set xlabel 'L'
data = 'question-data/points.csv'
size(update) = strcol('update') eq update ? column('longest_side') : NaN
power(x) = a * x**z
logarithm(x) = c + b * log(x / 16)
set multiplot layout 1,2
do for [sweeps = 0:1] {
    set ylabel 'τ(χ), in ' . (sweeps ? 'sweeps' : 'steps')
    set yrange [(sweeps ? 2 : 0.8):(sweeps ? 50 : 400)]
    tau(name) = column(name) * (sweeps ? column('sweeps_a_step') : 1)
    a = c = b = 2
    z = 0.3
    # The curves only guide the eye: the report's fits also allow for the mismatch of xi/L.
    fit power(x) data using (size('wolff')):(tau('tau_chi')):(tau('tau_chi_error')) yerrors via a, z
    fit logarithm(x) data using (size('wolff')):(tau('tau_chi')):(tau('tau_chi_error')) yerrors via c, b
    plot data using (size('wolff')):(tau('tau_chi')):(tau('tau_chi_error')) \
            with yerrorbars lc rgb '#0072b2' pt 7 ps 0.7 title "the paper's update", \
        power(x) lc rgb '#000000' title 'a L^z', \
        logarithm(x) lc rgb '#000000' dt 2 title 'a + b ln L'
}
unset multiplot
