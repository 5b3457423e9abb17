% Partial functions, mixed signs, and contexts in which a constraint need only be implied.
var -4..4: a;
var -3..3: b;
var set of 1..3: s;
array[-1..1] of int: lookup = array1d(-1..1, [5, -2, 0]);
constraint a div b < a mod b \/ abs(a) * b = lookup[b] + 1 \/ (a > 2 xor b in s);
constraint max([a, b, 1]) - min(a, b) <= 5 /\ (a * a = 4 -> card(s) = 2);
constraint (s symdiff {1}) subset [{2}, {2, 3}, {}][b];
solve satisfy;
