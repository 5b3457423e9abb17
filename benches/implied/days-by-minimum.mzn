% Five of nine nurses work on each of 28 days, so one of them works 16 days and has 12 off.
array[1..9, 1..28] of var 0..2: shift;
constraint forall(d in 1..28)(sum(n in 1..9)(shift[n, d] = 1) >= 3 /\ sum(n in 1..9)(shift[n, d] = 2) >= 2);
constraint forall(n in 1..9, d in 1..27)(shift[n, d] = 2 -> shift[n, d + 1] != 1);
solve maximize min(n in 1..9)(28 - sum(d in 1..28)(min(shift[n, d], 1)));
