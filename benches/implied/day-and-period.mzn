% Twenty slots of three lessons each, and 61 lessons.
int: L = 61;
array[1..L] of var 1..5: day;
array[1..L] of var 1..4: period;
constraint forall(d in 1..5, p in 1..4)(sum(l in 1..L)(day[l] = d /\ period[l] = p) <= 3);
solve satisfy;
