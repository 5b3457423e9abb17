% Few nights or few shifts. The nights then take all that anyone may work, and no day is covered.
int: N = 12;
int: D = 24;
array[1..N, 1..D] of var 0..2: x;
constraint forall(n in 1..N)(sum(d in 1..D)(x[n, d] = 2) <= 4 \/ sum(d in 1..D)(x[n, d] > 0) <= 6);
constraint forall(d in 1..D)(sum(n in 1..N)(x[n, d] = 2) >= 3 /\ sum(n in 1..N)(x[n, d] = 1) >= 1);
solve satisfy;
