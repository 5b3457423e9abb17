% The fewest nurses who work at all.
int: N = 20;
int: D = 28;
array[1..N, 1..D] of var 0..2: x;
constraint forall(d in 1..D, s in 1..2)(sum(n in 1..N)(x[n, d] = s) >= 4);
constraint forall(n in 1..N)(sum(d in 1..D)(x[n, d] > 0) <= 19);
solve minimize sum(n in 1..N)(sum(x[n, ..]) > 0);
