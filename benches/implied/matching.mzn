% The heaviest edges of which no two share an end, with a clause for each pair that does.
array[int] of set of int: ends = [{a, b} | a, b in 1..80 where a < b /\ (7919 * a * a + 104729 * a * b) mod 10007 < 600];
set of int: Edge = index_set(ends);
array[Edge] of var bool: taken;
constraint forall(e, f in Edge where e < f /\ ends[e] intersect ends[f] != {})(not (taken[e] /\ taken[f]));
solve maximize sum(e in Edge)((1 + (6007 * e * e) mod 10007 mod 50) * taken[e]);
