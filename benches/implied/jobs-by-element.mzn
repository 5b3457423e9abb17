% Sixteen people can do only fifteen of the jobs.
array[1..40] of var 1..40: job;
array[1..40] of var 1..40: who;
constraint forall(p in 1..40)(who[job[p]] = p);
constraint forall(p in 1..16)(job[p] <= 15);
solve satisfy;
