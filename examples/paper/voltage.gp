# The paper's voltage figure, from three traces in this folder. `day` says what was simulated.
set terminal pngcairo size 900,440 font 'sans,10' noenhanced
set output 'feeder-voltage.png'
set datafile separator ','
set title "Bus 29 under uniform:-0.5,1\n".day
set border 3 linecolor rgb '#555555'
set tics nomirror
set key top left Left reverse samplen 2
set xlabel 'Hour of the day'
set ylabel 'Voltage (pu)'
set xrange [0:24]
set xtics 3

hour = "(column('time_s') / 3600)"
plot 'none.csv' using @hour:'v_pu_29' with lines lc '#555555' title 'no curtailment', \
     'dofo.csv' using @hour:'v_pu_29' with lines lc '#e69f5c' title 'D-OFO', \
     'sofo.csv' using @hour:'v_pu_29' with lines lc '#0072b2' title 'S-OFO', \
     1.05 dashtype 2 lc 'black' notitle, \
     0.95 dashtype 2 lc 'black' notitle
