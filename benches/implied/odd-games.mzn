% 21 teams cannot each play five others.
array[1..21, 1..21] of var bool: plays;
constraint forall(a, b in 1..21)(plays[a, b] = plays[b, a]);
constraint forall(t in 1..21)(not plays[t, t] /\ sum(plays[t, ..]) = 5);
solve satisfy;
