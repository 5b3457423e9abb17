% Even shares cannot add up to 45 shifts.
int: N = 9;
int: D = 15;
array[1..N, 1..D] of var 0..1: x;
constraint forall(n in 1..N)(sum(x[n, ..]) mod 2 = 0);
constraint forall(d in 1..D)(sum(x[.., d]) = 3);
solve satisfy;
