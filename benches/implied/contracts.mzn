% Eight full and six half contracts give 220 of the 224 shifts.
int: N = 14;
int: D = 28;
array[1..N, 1..D] of var 0..2: x;
array[1..N] of var bool: full;
constraint forall(n in 1..N)(
  let { var int: shifts = sum(d in 1..D)(x[n, d] > 0) } in (full[n] -> shifts <= 20) /\ (not full[n] -> shifts <= 10)
);
constraint sum(full) <= 8;
constraint forall(d in 1..D)(sum(n in 1..N)(x[n, d] > 0) >= 8);
solve satisfy;
