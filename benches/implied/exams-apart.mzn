% Sixteen exams that are three days apart need 46 days.
array[1..16] of var 1..44: day;
constraint forall(a, b in 1..16 where a < b)(abs(day[a] - day[b]) >= 3);
solve satisfy;
