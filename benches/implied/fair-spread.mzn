% The least difference between the most nights and the fewest.
int: N = 23;
int: D = 42;
array[1..N, 1..D] of var 0..2: x;
array[1..N] of var int: nights = [sum(d in 1..D)(x[n, d] = 2) | n in 1..N];
constraint forall(d in 1..D)(sum(n in 1..N)(x[n, d] = 2) = 5 /\ sum(n in 1..N)(x[n, d] = 1) >= 6);
solve minimize max(nights) - min(nights);
