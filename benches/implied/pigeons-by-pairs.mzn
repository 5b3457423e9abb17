% 31 pigeons in 30 holes, with a clause for each pair.
array[1..31, 1..30] of var bool: x;
constraint forall(p in 1..31)(exists(h in 1..30)(x[p, h]));
constraint forall(h in 1..30, a, b in 1..31 where a < b)(not x[a, h] \/ not x[b, h]);
solve satisfy;
