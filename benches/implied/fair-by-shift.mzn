% The least spread between the nurses, added up over three kinds of shift.
int: N = 13;
int: D = 14;
array[1..N, 1..D] of var 0..3: x;
function var int: load(int: n, int: s) = sum(d in 1..D)(x[n, d] = s);
constraint forall(d in 1..D, s in 1..3)(sum(n in 1..N)(x[n, d] = s) = 3);
solve minimize sum(s in 1..3)(max(n in 1..N)(load(n, s)) - min(n in 1..N)(load(n, s)));
