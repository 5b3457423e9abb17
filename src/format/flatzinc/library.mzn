% rr2sat's MiniZinc library. A predicate with no body reaches the solver whole.
%
% `rr2sat minizinc install` cuts this text into files, each from a `%%%` line that gives its name.
% They take the place of MiniZinc's standard files of those names.
%
% - Parameters have the names that MiniZinc 2.10 gives them, because it matches overloads by name.
% - Whatever is replaced has its reified form replaced too. The standard one may call the plain
%   form, and assume things of it that hold only for the standard decomposition.

%%% redefinitions.mzn
% FlatZinc arrays start at 1, so these take the first index as an argument.
predicate rr2sat_range(array[int] of var int: xs, int: first, var set of int: s, var set of int: t);
predicate rr2sat_range_reif(
  array[int] of var int: xs, int: first, var set of int: s, var set of int: t, var bool: holds
);
predicate rr2sat_roots(array[int] of var int: xs, int: first, var set of int: s, var set of int: t);
predicate rr2sat_roots_reif(
  array[int] of var int: xs, int: first, var set of int: s, var set of int: t, var bool: holds
);
predicate rr2sat_inverse(array[int] of var int: xs, int: x_first, array[int] of var int: ys, int: y_first);
predicate rr2sat_inverse_reif(
  array[int] of var int: xs, int: x_first, array[int] of var int: ys, int: y_first, var bool: holds
);
predicate rr2sat_symmetric_all_different(array[int] of var int: xs, int: first);
predicate rr2sat_symmetric_all_different_reif(array[int] of var int: xs, int: first, var bool: holds);
predicate rr2sat_bin_packing_capa(
  array[int] of int: capacity, int: first, array[int] of var int: bin, array[int] of int: weight
);
predicate rr2sat_bin_packing_capa_reif(
  array[int] of int: capacity, int: first, array[int] of var int: bin, array[int] of int: weight,
  var bool: holds
);
predicate rr2sat_bin_packing_load(
  array[int] of var int: load, int: first, array[int] of var int: bin, array[int] of int: weight
);
predicate rr2sat_bin_packing_load_reif(
  array[int] of var int: load, int: first, array[int] of var int: bin, array[int] of int: weight,
  var bool: holds
);
function int: rr2sat_first(set of int: indices) = if card(indices) = 0 then 1 else min(indices) endif;

% FlatZinc arrays have one dimension, so the rows come one after another.
predicate rr2sat_table(array[int] of var int: xs, array[int] of int: cells);
predicate rr2sat_table_reif(array[int] of var int: xs, array[int] of int: cells, var bool: holds);
predicate rr2sat_rows(array[int] of var int: xs, int: rows, array[int] of int: cells) =
  if length(xs) = 0 then rows > 0 else rr2sat_table(xs, cells) endif;

predicate rr2sat_int_set_channel(array[int] of var int: ints, array[int] of var set of int: sets) =
  forall(x in ints)(x in index_set(sets)) /\
  forall(j in index_set(sets))(rr2sat_roots(array1d(ints), rr2sat_first(index_set(ints)), sets[j], {j}));

% Listing the bins takes a sum for each of them. Where they are many more than the items, or have no
% bounds, a sum for each item is smaller: the weight of those that share its bin.
predicate rr2sat_bin_packing(int: capacity, array[int] of var int: bin, array[int] of int: weight) =
  if length(bin) = 0 then
    true
  elseif rr2sat_has_few_bins(bin) then
    rr2sat_bin_packing_capa([capacity | j in lb_array(bin)..ub_array(bin)], lb_array(bin), bin, weight)
  else
    forall(b in bin)(sum(i in index_set(bin))(weight[i] * (bin[i] = b)) <= capacity)
  endif;
test rr2sat_has_few_bins(array[int] of var int: bin) =
  let { int: always_few = 1000 } in
  if forall(b in bin)(has_bounds(b)) then
    ub_array(bin) < lb_array(bin) + max(always_few, length(bin))
  else
    false
  endif;

% Automata. States count from 1, but MiniZinc may leave the rows of `d` with the user's numbers, so
% each use of `d` below numbers them afresh.

% Some run along `moves`, each a state, a symbol and the next state, reads xs and ends in F. The
% standard form computes each move's place in the matrix, where a table propagates far better.
predicate rr2sat_run(array[int] of var int: xs, int: Q, array[int] of int: moves, int: q0, set of int: F) =
  let { array[0..length(xs)] of var 1..Q: state } in
  state[0] = q0 /\ state[length(xs)] in F /\
  forall(i in index_set(xs))(rr2sat_table([state[i - 1], xs[i], state[i]], moves));

predicate rr2sat_regular(
  array[int] of var int: xs, int: Q, set of int: S, array[int, int] of int: d, int: q0, set of int: F
) =
  let {
    array[int, int] of int: next = array2d(1..Q, S, d);
    array[int] of int: moves = [[q, s, next[q, s]][cell] | q in 1..Q, s in S, cell in 1..3 where next[q, s] > 0];
  } in rr2sat_run(array1d(xs), Q, moves, q0, F);

predicate rr2sat_regular_nfa(
  array[int] of var int: xs, int: Q, set of int: S, array[int, int] of set of int: d, int: q0, set of int: F
) =
  let {
    array[int, int] of set of int: next = array2d(1..Q, S, d);
    array[int] of int: moves = [[q, s, target][cell] | q in 1..Q, s in S, target in next[q, s], cell in 1..3];
  } in rr2sat_run(array1d(xs), Q, moves, q0, F);

% The states that a deterministic automaton passes through, from index 0. Unlike a run, they exist
% for every word, so they can be tested under a negation: a failed move or a symbol outside S leads
% to state 0, for good.
function array[int] of var int: rr2sat_states(
  array[int] of var int: xs, int: Q, set of int: S, array[int, int] of int: d, int: q0
) :: promise_total =
  let {
    array[int, int] of int: next = array2d(1..Q, S, d);
    int: other = max(S) + 1;
    array[int] of int: moves = [
      [q, s, if q = 0 \/ s = other then 0 else next[q, s] endif][cell] | q in 0..Q, s in min(S)..other, cell in 1..3
    ];
    array[int] of var int: symbols = [if x in S then x else other endif | x in xs];
    array[0..length(xs)] of var 0..Q: state;
    constraint state[0] = q0;
    constraint forall(i in index_set(symbols))(rr2sat_table([state[i - 1], symbols[i], state[i]], moves));
  } in state;

% Likewise for a nondeterministic automaton: for each state, whether some run ends in it.
function array[int] of var bool: rr2sat_ends_in(
  array[int] of var int: xs, int: Q, set of int: S, array[int, int] of set of int: d, int: q0
) :: promise_total =
  let {
    array[int, int] of set of int: next = array2d(1..Q, S, d);
    array[0..length(xs), 1..Q] of var bool: reached;
    constraint forall(q in 1..Q)(reached[0, q] <-> q = q0);
    constraint forall(i in index_set(xs), q in 1..Q)(
      reached[i, q] <-> exists(p in 1..Q)(reached[i - 1, p] /\ xs[i] in {s | s in S where q in next[p, s]})
    );
  } in [reached[length(xs), q] | q in 1..Q];

%%% redefinitions-2.0.mzn
% The standard file decomposes all of these, so ours must declare them all.
predicate bool_clause_reif(array[int] of var bool: xs, array[int] of var bool: ys, var bool: b);
predicate array_int_maximum(var int: m, array[int] of var int: xs);
predicate array_int_minimum(var int: m, array[int] of var int: xs);
predicate array_float_maximum(var float: m, array[int] of var float: xs);
predicate array_float_minimum(var float: m, array[int] of var float: xs);

%%% fzn_all_different_int.mzn
predicate fzn_all_different_int(array[int] of var int: xs);
%%% fzn_all_different_int_reif.mzn
predicate fzn_all_different_int_reif(array[int] of var int: xs, var bool: holds);

%%% fzn_alldifferent_except.mzn
predicate fzn_alldifferent_except(array[int] of var int: xs, set of int: except);
%%% fzn_alldifferent_except_reif.mzn
predicate fzn_alldifferent_except_reif(array[int] of var int: xs, set of int: except, var bool: holds);

%%% fzn_alldifferent_except_0.mzn
predicate fzn_alldifferent_except_0(array[int] of var int: vs);
%%% fzn_alldifferent_except_0_reif.mzn
predicate fzn_alldifferent_except_0_reif(array[int] of var int: vs, var bool: holds);

%%% fzn_nvalue.mzn
predicate fzn_nvalue(var int: n, array[int] of var int: xs);
%%% fzn_nvalue_reif.mzn
predicate fzn_nvalue_reif(var int: n, array[int] of var int: xs, var bool: holds);

%%% fzn_among.mzn
predicate fzn_among(var int: n, array[int] of var int: xs, set of int: values);
%%% fzn_among_reif.mzn
predicate fzn_among_reif(var int: n, array[int] of var int: xs, set of int: values, var bool: holds);

%%% fzn_count_eq.mzn
predicate fzn_count_eq(array[int] of var int: xs, var int: value, var int: n);
%%% fzn_count_eq_reif.mzn
predicate fzn_count_eq_reif(array[int] of var int: xs, var int: value, var int: n, var bool: holds);

%%% fzn_count_neq.mzn
predicate fzn_count_neq(array[int] of var int: xs, var int: value, var int: n);
%%% fzn_count_neq_reif.mzn
predicate fzn_count_neq_reif(array[int] of var int: xs, var int: value, var int: n, var bool: holds);

%%% fzn_count_leq.mzn
predicate fzn_count_leq(array[int] of var int: xs, var int: value, var int: n);
%%% fzn_count_leq_reif.mzn
predicate fzn_count_leq_reif(array[int] of var int: xs, var int: value, var int: n, var bool: holds);

%%% fzn_count_lt.mzn
predicate fzn_count_lt(array[int] of var int: xs, var int: value, var int: n);
%%% fzn_count_lt_reif.mzn
predicate fzn_count_lt_reif(array[int] of var int: xs, var int: value, var int: n, var bool: holds);

%%% fzn_count_geq.mzn
predicate fzn_count_geq(array[int] of var int: xs, var int: value, var int: n);
%%% fzn_count_geq_reif.mzn
predicate fzn_count_geq_reif(array[int] of var int: xs, var int: value, var int: n, var bool: holds);

%%% fzn_count_gt.mzn
predicate fzn_count_gt(array[int] of var int: xs, var int: value, var int: n);
%%% fzn_count_gt_reif.mzn
predicate fzn_count_gt_reif(array[int] of var int: xs, var int: value, var int: n, var bool: holds);

%%% fzn_at_least_int.mzn
predicate fzn_at_least_int(int: n, array[int] of var int: xs, int: value);
%%% fzn_at_least_int_reif.mzn
predicate fzn_at_least_int_reif(int: n, array[int] of var int: xs, int: value, var bool: holds);

%%% fzn_at_most_int.mzn
predicate fzn_at_most_int(int: n, array[int] of var int: xs, int: value);
%%% fzn_at_most_int_reif.mzn
predicate fzn_at_most_int_reif(int: n, array[int] of var int: xs, int: value, var bool: holds);

%%% fzn_exactly_int.mzn
predicate fzn_exactly_int(int: n, array[int] of var int: xs, int: value);
%%% fzn_exactly_int_reif.mzn
predicate fzn_exactly_int_reif(int: n, array[int] of var int: xs, int: value, var bool: holds);

%%% fzn_global_cardinality.mzn
predicate fzn_global_cardinality(
  array[int] of var int: xs, array[int] of int: cover, array[int] of var int: count
);
%%% fzn_global_cardinality_reif.mzn
predicate fzn_global_cardinality_reif(
  array[int] of var int: xs, array[int] of int: cover, array[int] of var int: count, var bool: holds
);

%%% fzn_global_cardinality_closed.mzn
predicate fzn_global_cardinality_closed(
  array[int] of var int: xs, array[int] of int: cover, array[int] of var int: count
);
%%% fzn_global_cardinality_closed_reif.mzn
predicate fzn_global_cardinality_closed_reif(
  array[int] of var int: xs, array[int] of int: cover, array[int] of var int: count, var bool: holds
);

%%% fzn_global_cardinality_low_up.mzn
predicate fzn_global_cardinality_low_up(
  array[int] of var int: xs, array[int] of int: cover, array[int] of int: lower_bound,
  array[int] of int: upper_bound
);
%%% fzn_global_cardinality_low_up_reif.mzn
predicate fzn_global_cardinality_low_up_reif(
  array[int] of var int: xs, array[int] of int: cover, array[int] of int: lower_bound,
  array[int] of int: upper_bound, var bool: holds
);

%%% fzn_global_cardinality_low_up_closed.mzn
predicate fzn_global_cardinality_low_up_closed(
  array[int] of var int: xs, array[int] of int: cover, array[int] of int: lower_bound,
  array[int] of int: upper_bound
);
%%% fzn_global_cardinality_low_up_closed_reif.mzn
predicate fzn_global_cardinality_low_up_closed_reif(
  array[int] of var int: xs, array[int] of int: cover, array[int] of int: lower_bound,
  array[int] of int: upper_bound, var bool: holds
);

%%% fzn_disjoint.mzn
predicate fzn_disjoint(var set of int: s, var set of int: t);
%%% fzn_disjoint_reif.mzn
predicate fzn_disjoint_reif(var set of int: s, var set of int: t, var bool: holds);

%%% fzn_range.mzn
predicate fzn_range(array[int] of var int: xs, var set of int: domain, var set of int: image) =
  rr2sat_range(array1d(xs), rr2sat_first(index_set(xs)), domain, image);
%%% fzn_range_reif.mzn
predicate fzn_range_reif(
  array[int] of var int: xs, var set of int: domain, var set of int: image, var bool: holds
) =
  holds <-> rr2sat_range(array1d(xs), rr2sat_first(index_set(xs)), domain, image);

%%% fzn_roots.mzn
predicate fzn_roots(array[int] of var int: xs, var set of int: preimage, var set of int: image) =
  rr2sat_roots(array1d(xs), rr2sat_first(index_set(xs)), preimage, image);
%%% fzn_roots_reif.mzn
predicate fzn_roots_reif(
  array[int] of var int: xs, var set of int: preimage, var set of int: image, var bool: holds
) =
  holds <-> rr2sat_roots(array1d(xs), rr2sat_first(index_set(xs)), preimage, image);

%%% fzn_inverse.mzn
predicate fzn_inverse(array[int] of var int: f, array[int] of var int: invf) =
  rr2sat_inverse(array1d(f), rr2sat_first(index_set(f)), array1d(invf), rr2sat_first(index_set(invf)));
%%% fzn_inverse_reif.mzn
predicate fzn_inverse_reif(array[int] of var int: f, array[int] of var int: invf, var bool: holds) =
  holds <-> rr2sat_inverse(array1d(f), rr2sat_first(index_set(f)), array1d(invf), rr2sat_first(index_set(invf)));

%%% fzn_symmetric_all_different.mzn
predicate fzn_symmetric_all_different(array[int] of var int: xs) =
  rr2sat_symmetric_all_different(array1d(xs), rr2sat_first(index_set(xs)));
%%% fzn_symmetric_all_different_reif.mzn
predicate fzn_symmetric_all_different_reif(array[int] of var int: xs, var bool: holds) =
  holds <-> rr2sat_symmetric_all_different(array1d(xs), rr2sat_first(index_set(xs)));

%%% fzn_link_set_to_booleans.mzn
predicate fzn_link_set_to_booleans(var set of int: s, array[int] of var bool: bs) =
  rr2sat_roots([bool2int(b) | b in bs], rr2sat_first(index_set(bs)), s, {1});
%%% fzn_link_set_to_booleans_reif.mzn
predicate fzn_link_set_to_booleans_reif(var set of int: s, array[int] of var bool: bs, var bool: holds) =
  holds <-> rr2sat_roots([bool2int(b) | b in bs], rr2sat_first(index_set(bs)), s, {1});

%%% fzn_int_set_channel.mzn
predicate fzn_int_set_channel(array[int] of var int: ints, array[int] of var set of int: sets) =
  rr2sat_int_set_channel(ints, sets);
%%% fzn_int_set_channel_reif.mzn
predicate fzn_int_set_channel_reif(
  array[int] of var int: ints, array[int] of var set of int: sets, var bool: holds
) =
  holds <-> rr2sat_int_set_channel(ints, sets);

%%% fzn_bin_packing.mzn
predicate fzn_bin_packing(int: capacity, array[int] of var int: bin, array[int] of int: weight) =
  rr2sat_bin_packing(capacity, array1d(bin), array1d(weight));
%%% fzn_bin_packing_reif.mzn
predicate fzn_bin_packing_reif(
  int: capacity, array[int] of var int: bin, array[int] of int: weight, var bool: holds
) =
  holds <-> rr2sat_bin_packing(capacity, array1d(bin), array1d(weight));

%%% fzn_bin_packing_capa.mzn
predicate fzn_bin_packing_capa(
  array[int] of int: capacity, array[int] of var int: bin, array[int] of int: weight
) =
  rr2sat_bin_packing_capa(array1d(capacity), rr2sat_first(index_set(capacity)), array1d(bin), array1d(weight));
%%% fzn_bin_packing_capa_reif.mzn
predicate fzn_bin_packing_capa_reif(
  array[int] of int: capacity, array[int] of var int: bin, array[int] of int: weight, var bool: holds
) =
  holds <->
  rr2sat_bin_packing_capa(array1d(capacity), rr2sat_first(index_set(capacity)), array1d(bin), array1d(weight));

%%% fzn_bin_packing_load.mzn
predicate fzn_bin_packing_load(
  array[int] of var int: load, array[int] of var int: bin, array[int] of int: weight
) =
  rr2sat_bin_packing_load(array1d(load), rr2sat_first(index_set(load)), array1d(bin), array1d(weight));
%%% fzn_bin_packing_load_reif.mzn
predicate fzn_bin_packing_load_reif(
  array[int] of var int: load, array[int] of var int: bin, array[int] of int: weight, var bool: holds
) =
  holds <-> rr2sat_bin_packing_load(array1d(load), rr2sat_first(index_set(load)), array1d(bin), array1d(weight));

%%% fzn_table_int.mzn
predicate fzn_table_int(array[int] of var int: xs, array[int, int] of int: tuples) =
  rr2sat_rows(array1d(xs), card(index_set_1of2(tuples)), array1d(tuples));
%%% fzn_table_int_reif.mzn
predicate fzn_table_int_reif(array[int] of var int: xs, array[int, int] of int: tuples, var bool: holds) =
  holds <-> rr2sat_rows(array1d(xs), card(index_set_1of2(tuples)), array1d(tuples));

%%% fzn_table_bool.mzn
predicate fzn_table_bool(array[int] of var bool: xs, array[int, int] of bool: tuples) =
  rr2sat_rows([bool2int(x) | x in xs], card(index_set_1of2(tuples)), [bool2int(b) | b in tuples]);
%%% fzn_table_bool_reif.mzn
predicate fzn_table_bool_reif(array[int] of var bool: xs, array[int, int] of bool: tuples, var bool: holds) =
  holds <-> rr2sat_rows([bool2int(x) | x in xs], card(index_set_1of2(tuples)), [bool2int(b) | b in tuples]);

%%% fzn_regular.mzn
predicate fzn_regular(
  array[int] of var int: xs, int: Q, int: S, array[int, int] of int: d, int: q0, set of int: F
) =
  rr2sat_regular(xs, Q, 1..S, d, q0, F);
%%% fzn_regular_reif.mzn
predicate fzn_regular_reif(
  array[int] of var int: xs, int: Q, int: S, array[int, int] of int: d, int: q0, set of int: F, var bool: holds
) =
  holds <-> rr2sat_states(xs, Q, 1..S, d, q0)[length(xs)] in F;

%%% fzn_regular_set.mzn
predicate fzn_regular_set(
  array[int] of var int: xs, int: Q, set of int: S, array[int, int] of int: d, int: q0, set of int: F
) =
  rr2sat_regular(xs, Q, S, d, q0, F);
% Its name before MiniZinc 2.6.
predicate fzn_regular(
  array[int] of var int: xs, int: Q, set of int: S, array[int, int] of int: d, int: q0, set of int: F
) =
  fzn_regular_set(xs, Q, S, d, q0, F);
%%% fzn_regular_set_reif.mzn
predicate fzn_regular_set_reif(
  array[int] of var int: xs, int: Q, set of int: S, array[int, int] of int: d, int: q0, set of int: F,
  var bool: holds
) =
  holds <-> rr2sat_states(xs, Q, S, d, q0)[length(xs)] in F;
predicate fzn_regular_reif(
  array[int] of var int: xs, int: Q, set of int: S, array[int, int] of int: d, int: q0, set of int: F,
  var bool: holds
) =
  fzn_regular_set_reif(xs, Q, S, d, q0, F, holds);

%%% fzn_cost_regular_reif.mzn
predicate fzn_cost_regular_reif(
  array[int] of var int: xs, int: Q, int: S, array[int, int] of int: d, int: q0, set of int: F,
  array[int, int] of int: cost, var int: total_cost, var bool: holds
) =
  let { array[int] of var int: state = rr2sat_states(xs, Q, 1..S, d, q0) } in
  holds <-> state[length(xs)] in F /\ total_cost = sum(i in 1..length(xs))(cost[state[i - 1], array1d(xs)[i]]);

%%% fzn_regular_nfa.mzn
predicate fzn_regular_nfa(
  array[int] of var int: xs, int: Q, int: S, array[int, int] of set of int: d, int: q0, set of int: F
) =
  rr2sat_regular_nfa(xs, Q, 1..S, d, q0, F);
%%% fzn_regular_nfa_reif.mzn
predicate fzn_regular_nfa_reif(
  array[int] of var int: xs, int: Q, int: S, array[int, int] of set of int: d, int: q0, set of int: F,
  var bool: holds
) =
  let { array[int] of var bool: ends_in = rr2sat_ends_in(array1d(xs), Q, 1..S, d, q0) } in
  holds <-> exists(q in F)(ends_in[q]);

%%% fzn_regular_nfa_set.mzn
predicate fzn_regular_nfa(
  array[int] of var int: xs, int: Q, set of int: S, array[int, int] of set of int: d, int: q0, set of int: F
) =
  rr2sat_regular_nfa(xs, Q, S, d, q0, F);
%%% fzn_regular_nfa_set_reif.mzn
predicate fzn_regular_nfa_reif(
  array[int] of var int: xs, int: Q, set of int: S, array[int, int] of set of int: d, int: q0, set of int: F,
  var bool: holds
) =
  let { array[int] of var bool: ends_in = rr2sat_ends_in(array1d(xs), Q, S, d, q0) } in
  holds <-> exists(q in F)(ends_in[q]);

%%% fzn_mdd_nondet_reif.mzn
% The standard form has no solution for some words that the diagram rejects. Node 1 is the root,
% and node 0 accepts.
predicate fzn_mdd_nondet_reif(
  array[int] of var int: xs, int: N, array[int] of int: level, int: E, array[int] of int: from,
  array[int] of set of int: label, array[int] of int: to, var bool: holds
) =
  let { array[0..N] of var bool: reached } in
  reached[1] /\ (holds <-> reached[0]) /\
  forall(node in 0..N where node != 1)(
    reached[node] <-> exists(e in 1..E where to[e] = node)(reached[from[e]] /\ xs[level[from[e]]] in label[e])
  );
