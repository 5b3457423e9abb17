% The cheapest depots for thirty shops, where only an open depot counts.
array[1..30, 1..8] of var 0..1: serves;
array[1..8] of var 0..1: open;
constraint forall(s in 1..30)(sum(d in 1..8)(serves[s, d] * open[d]) = 1);
constraint forall(d in 1..8)(sum(s in 1..30)(serves[s, d]) <= 4 + d mod 3);
solve minimize sum(d in 1..8)((10 + d) * open[d]);
