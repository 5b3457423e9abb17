% Two days without a night follow each night, so three days in a row cannot have 41 nights.
int: N = 40;
int: D = 56;
array[1..N, 1..D] of var 0..2: x;
constraint forall(n in 1..N, d in 1..D - 2)(x[n, d] = 2 -> x[n, d + 1] != 2 /\ x[n, d + 2] != 2);
constraint forall(d in 1..D)(sum(n in 1..N)(x[n, d] = 2) >= 13 + (d in 30..31));
solve satisfy;
