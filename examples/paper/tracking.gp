set terminal pngcairo size 1000,520 font 'sans,10'
set output 'toy-tracking.png'
set multiplot layout 2,1
set lmargin 8
set yrange [-3.3:3.3]
set key above right horizontal
do for [i = 1:2] {
    set ylabel sprintf('u_%d', i)
    if (i == 2) {
        set xlabel 'step (thousands)'
        unset key
    }
    plot 'toy-tracking.csv' using (column('step') / 1000):(column('u_'.i)) \
            with lines linecolor rgb '#56b4e9' linewidth 2.5 title 'S-OFO setpoint', \
        '' using (column('step') / 1000):(column('optimizer_'.i)) \
            with lines linecolor 'black' linewidth 0.8 title 'exact optimizer'
}
unset multiplot
