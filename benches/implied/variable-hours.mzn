% Thirty jobs take at least three hours each, and five machines have 17 each.
array[1..30] of var 3..6: hours;
array[1..30] of var 1..5: machine;
constraint forall(m in 1..5)(sum(j in 1..30 where machine[j] = m)(hours[j]) <= 17);
solve satisfy;
