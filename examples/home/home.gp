# Plots home.csv, the output of the example, as home-day.png. To credit data: -e "credit='...'"
set terminal pngcairo size 1000,760 font 'sans,10'
set output 'home-day.png'
set datafile separator ','
set datafile columnheaders
set border 3 linecolor rgb '#555555'
set tics nomirror
set grid linecolor rgb '#dddddd' linetype 1
set style data lines
set xrange [0:24]
set xtics 2
set format x ''
set key at graph 1,1.02 right bottom horizontal maxrows 1
set multiplot layout 4,1 margins 0.07,0.93,0.09,0.96 spacing 0.055
kilo(name) = column(name) / 1000

set ylabel 'PV (kW)'
set ytics 2
plot 'home.csv' using 'hour':(kilo('sun_w')) with filledcurves y=0 linecolor rgb '#f5deb3' \
        title 'sun, unknown to the controller', \
    '' using 'hour':(kilo('pv_w')) linecolor rgb '#d55e00' title 'delivered'

set ylabel 'battery (kW)'
set yrange [-4:4]
set y2label 'kWh'
set y2range [0:10]
set y2tics 5
plot 'home.csv' using 'hour':(kilo('battery_wh')) axes x1y2 with filledcurves y=0 \
        linecolor rgb '#cdebe2' title 'stored, unknown too', \
    '' using 'hour':(kilo('battery_w')) linecolor rgb '#009e73' title 'discharge'
unset y2label
unset y2tics

set ylabel 'chargers (A)'
set yrange [0:17]
set ytics (0, 6, 16)
plot 'home.csv' using 'hour':'van_a' with steps linecolor rgb '#0072b2' title 'van', \
    '' using 'hour':'car_a' with steps linecolor rgb '#cc79a7' linewidth 2 title 'car'

set ylabel 'grid (kW)'
set yrange [-4:8]
set ytics 2
set format x '%g'
set xlabel 'hour'
if (exists('credit')) {
    set label credit at screen 0.07,0.015 font ',8' textcolor rgb '#555555' noenhanced
}
plot 'home.csv' using 'hour':(kilo('load_w')) with filledcurves y=0 linecolor rgb '#d0d0d0' \
        title 'household load', \
    '' using 'hour':(kilo('import_w')) linecolor 'black' title 'import', \
    5.75 dashtype 2 linecolor rgb '#d55e00' title 'fuse, and zero export', \
    0 dashtype 2 linecolor rgb '#d55e00' notitle
unset multiplot
