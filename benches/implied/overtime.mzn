% The least pay for the shifts beyond seventeen.
int: N = 12;
int: D = 28;
array[1..N, 1..D] of var 0..2: x;
constraint forall(d in 1..D, s in 1..2)(sum(n in 1..N)(x[n, d] = s) >= 4);
solve minimize sum(n in 1..N)(
  let { var int: shifts = sum(d in 1..D)(x[n, d] > 0) } in
  if shifts > 17 then (shifts - 17) * (n mod 3 + 2) else 0 endif
);
