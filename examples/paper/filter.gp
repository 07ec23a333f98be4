set terminal pngcairo size 720,400 font 'sans,10'
set output 'toy-filter.png'
set logscale xy
set xlabel 'jitter (RMS change of the setpoint in one step)'
set ylabel 'tracking MSE'
set key top right
set xrange [0.002:0.1]
set yrange [0.03:1]
set xtics (0.002, 0.005, 0.01, 0.02, 0.05, 0.1)
set ytics (0.05, 0.1, 0.2, 0.5, 1)
filtered(value) = column('alpha') == 0.01 ? value : NaN
unfiltered(value) = column('filter') == 0 ? value : NaN
set datafile missing NaN
plot 'toy-filter.csv' using 'tracking_jitter':(filtered(column('tracking_mse'))) \
        with linespoints linetype 1 pointsize 0.7 title 'step 0.01, filter lag as labelled', \
    '' using 'tracking_jitter':(filtered(column('tracking_mse'))):'filter' \
        with labels right offset -0.3,-0.7 textcolor linetype 1 notitle, \
    '' using 'tracking_jitter':(unfiltered(column('tracking_mse'))) \
        with linespoints linetype 2 pointsize 0.7 title 'no filter, step as labelled', \
    '' using 'tracking_jitter':(unfiltered(column('tracking_mse'))):'alpha' \
        with labels left offset 0.5,0.7 textcolor linetype 2 notitle
