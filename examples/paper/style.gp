# What the toy plots share. Each runs in the folder that holds its CSV file.
set datafile separator ','
set datafile columnheaders
set border 3 linecolor rgb '#555555'
set tics nomirror
set grid linecolor rgb '#dddddd' linetype 1
set linetype 1 linecolor rgb '#0072b2' linewidth 2 pointtype 7
set linetype 2 linecolor rgb '#d55e00' linewidth 2 pointtype 5
set linetype 3 linecolor rgb '#009e73' linewidth 2 pointtype 9
