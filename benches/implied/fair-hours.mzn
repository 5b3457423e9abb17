% The fewest hours for the busiest nurse, with shifts of 8 and of 12.
int: N = 13;
int: D = 28;
array[1..N, 1..D] of var 0..2: x;
constraint forall(d in 1..D, s in 1..2)(sum(n in 1..N)(x[n, d] = s) = 6 - s);
solve minimize max(n in 1..N)(sum(d in 1..D)(8 * (x[n, d] = 1) + 12 * (x[n, d] = 2)));
