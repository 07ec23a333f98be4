set terminal pngcairo size 720,420 font 'sans,10'
set output 'toy-mse.png'
set logscale xy
set format xy '10^{%T}'
set xrange [8e-4:0.125]
set xlabel 'step size'
set ylabel 'stationary MSE'
set key outside right center Left reverse
plot 'toy-mse.csv' using 'alpha':'dofo' with points linetype 2 pointsize 0.7 title 'D-OFO', \
    '' using 'alpha':'dofo_squared_bias' with lines linetype 2 dashtype 2 title 'its squared bias', \
    '' using 'alpha':'sofo' with points linetype 1 pointsize 0.7 title 'S-OFO', \
    '' using 'alpha':'closed_form' with lines linetype 1 title 'its closed form', \
    '' using 'alpha':'denoised' with points linetype 3 pointsize 0.8 title 'denoised'
