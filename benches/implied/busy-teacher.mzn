% Teacher 1 has 26 lessons in 25 periods. A class with no teacher has 0.
array[1..8, 1..25] of var 0..7: teacher;
constraint forall(p in 1..25, a, b in 1..8 where a < b)(teacher[a, p] = 0 \/ teacher[a, p] != teacher[b, p]);
constraint forall(c in 1..8, t in 1..7)(sum(p in 1..25)(teacher[c, p] = t) = 3 + (t = 1 /\ c <= 2));
solve satisfy;
