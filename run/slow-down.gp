# tau(chi) against xi, from the report on run/slow-down.ini: see docs/cells.md.
set terminal svg size 640,400 font 'sans,13' background 'white'
set datafile separator ','
set logscale
set grid lc rgb '#dddddd' lt 1
set key top left Left reverse
set xlabel 'ξ'
set ylabel 'τ(χ), in steps of three sweeps'
set xrange [8:220]
set yrange [0.8:30]
set xtics (10, 20, 50, 100, 200)
set ytics (1, 2, 5, 10, 20)
updates = 'frame cell-frame balanced-cell-frame'
titles = "\"frame: the paper's bonds\" \"cell-frame\" \"balanced-cell-frame: the default\""
plot for [i = 1:3] 'slow-down-data/points.csv' \
    using 'xi':(strcol('update') eq word(updates, i) ? column('tau_chi') : NaN):'tau_chi_error' \
    with yerrorbars pt 3 + 2 * i lc i title word(titles, i)
