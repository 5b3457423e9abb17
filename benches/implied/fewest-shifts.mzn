% The fewest shifts of eight hours that cover each hour of the day. A start of 24 means no shift.
array[0..23] of int: need = array1d(0..23, [3 + (5 * t * t) mod 9 | t in 0..23]);
array[1..30] of var 0..24: start;
constraint forall(t in 0..23)(sum(i in 1..30)(start[i] < 24 /\ (t - start[i] + 24) mod 24 < 8) >= need[t]);
solve minimize sum(i in 1..30)(start[i] < 24);
