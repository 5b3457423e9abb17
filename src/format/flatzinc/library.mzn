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

% Sequences, routes and schedules. A task or a box counts only where `present` holds.
predicate rr2sat_sliding_sum(array[int] of var int: xs, int: window, set of int: sums);
predicate rr2sat_sliding_sum_reif(array[int] of var int: xs, int: window, set of int: sums, var bool: holds);
predicate rr2sat_lex_less(array[int] of var int: xs, array[int] of var int: ys);
predicate rr2sat_lex_less_reif(array[int] of var int: xs, array[int] of var int: ys, var bool: holds);
predicate rr2sat_lex_lesseq(array[int] of var int: xs, array[int] of var int: ys);
predicate rr2sat_lex_lesseq_reif(array[int] of var int: xs, array[int] of var int: ys, var bool: holds);
predicate rr2sat_value_precede(array[int] of var int: xs, array[int] of int: order);
predicate rr2sat_value_precede_reif(array[int] of var int: xs, array[int] of int: order, var bool: holds);
predicate rr2sat_circuit(array[int] of var int: xs, int: first);
predicate rr2sat_circuit_reif(array[int] of var int: xs, int: first, var bool: holds);
predicate rr2sat_subcircuit(array[int] of var int: xs, int: first);
predicate rr2sat_subcircuit_reif(array[int] of var int: xs, int: first, var bool: holds);
predicate rr2sat_no_overlap(
  array[int] of var int: start, array[int] of var int: duration, array[int] of var bool: present
);
predicate rr2sat_no_overlap_reif(
  array[int] of var int: start, array[int] of var int: duration, array[int] of var bool: present,
  var bool: holds
);
predicate rr2sat_cumulative(
  array[int] of var int: start, array[int] of var int: duration, array[int] of var int: demand,
  array[int] of var bool: present, var int: capacity
);
predicate rr2sat_cumulative_reif(
  array[int] of var int: start, array[int] of var int: duration, array[int] of var int: demand,
  array[int] of var bool: present, var int: capacity, var bool: holds
);
predicate rr2sat_diffn(
  array[int] of var int: x, array[int] of var int: y, array[int] of var int: dx, array[int] of var int: dy,
  array[int] of var bool: present
);
predicate rr2sat_diffn_reif(
  array[int] of var int: x, array[int] of var int: y, array[int] of var int: dx, array[int] of var int: dy,
  array[int] of var bool: present, var bool: holds
);

% The values from 1 that a list can take if each must appear before the next.
function array[int] of int: rr2sat_openings(array[int] of var int: xs) =
  let { int: most = max([0] ++ [if has_bounds(x) then ub(x) else length(xs) endif | x in xs]) } in
  [value | value in 1..min(most, length(xs))];

% Automata. `next` is a matrix, row by row, and `moves` has triples of a state, a symbol and a state.
predicate rr2sat_regular(array[int] of var int: xs, set of int: S, array[int] of int: next, int: q0, set of int: F);
predicate rr2sat_regular_reif(
  array[int] of var int: xs, set of int: S, array[int] of int: next, int: q0, set of int: F, var bool: holds
);
predicate rr2sat_automaton(array[int] of var int: xs, array[int] of int: moves, int: q0, set of int: F);
predicate rr2sat_automaton_reif(
  array[int] of var int: xs, array[int] of int: moves, int: q0, set of int: F, var bool: holds
);

% States count from 1, but MiniZinc may leave the rows of `d` with the user's numbers, so each use of
% `d` below numbers them afresh.
function array[int] of int: rr2sat_moves(int: Q, set of int: S, array[int, int] of set of int: d) =
  let { array[int, int] of set of int: next = array2d(1..Q, S, d) } in
  [[q, s, target][cell] | q in 1..Q, s in S, target in next[q, s], cell in 1..3];

% Node 1 is the root, and node 0 accepts.
predicate rr2sat_diagram(
  array[int] of var int: xs, array[int] of int: level, int: E, array[int] of int: from,
  array[int] of set of int: label, array[int] of int: to
) =
  let {
    array[int] of int: moves = [
      [from[e], value, to[e]][cell] | e in 1..E, value in label[e] intersect dom(xs[level[from[e]]]), cell in 1..3
    ];
  } in rr2sat_automaton(array1d(xs), moves, 1, {0});

% The states that a deterministic automaton passes through, from index 0. They exist for every
% word, so they can be tested under a negation: a failed move or a symbol outside S leads to state 0,
% for good.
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
predicate fzn_regular(array[int] of var int: xs, int: Q, int: S, array[int, int] of int: d, int: q0, set of int: F) =
  rr2sat_regular(array1d(xs), 1..S, array1d(d), q0, F);
%%% fzn_regular_reif.mzn
predicate fzn_regular_reif(
  array[int] of var int: xs, int: Q, int: S, array[int, int] of int: d, int: q0, set of int: F, var bool: holds
) =
  holds <-> rr2sat_regular(array1d(xs), 1..S, array1d(d), q0, F);

%%% fzn_regular_set.mzn
predicate fzn_regular_set(
  array[int] of var int: xs, int: Q, set of int: S, array[int, int] of int: d, int: q0, set of int: F
) =
  rr2sat_regular(array1d(xs), S, array1d(d), q0, F);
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
  holds <-> rr2sat_regular(array1d(xs), S, array1d(d), q0, F);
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
  rr2sat_automaton(array1d(xs), rr2sat_moves(Q, 1..S, d), q0, F);
%%% fzn_regular_nfa_reif.mzn
predicate fzn_regular_nfa_reif(
  array[int] of var int: xs, int: Q, int: S, array[int, int] of set of int: d, int: q0, set of int: F,
  var bool: holds
) =
  holds <-> rr2sat_automaton(array1d(xs), rr2sat_moves(Q, 1..S, d), q0, F);

%%% fzn_regular_nfa_set.mzn
predicate fzn_regular_nfa(
  array[int] of var int: xs, int: Q, set of int: S, array[int, int] of set of int: d, int: q0, set of int: F
) =
  rr2sat_automaton(array1d(xs), rr2sat_moves(Q, S, d), q0, F);
%%% fzn_regular_nfa_set_reif.mzn
predicate fzn_regular_nfa_reif(
  array[int] of var int: xs, int: Q, set of int: S, array[int, int] of set of int: d, int: q0, set of int: F,
  var bool: holds
) =
  holds <-> rr2sat_automaton(array1d(xs), rr2sat_moves(Q, S, d), q0, F);

%%% fzn_mdd.mzn
predicate fzn_mdd(
  array[int] of var int: xs, int: N, array[int] of int: level, int: E, array[int] of int: from,
  array[int] of set of int: label, array[int] of int: to
) =
  rr2sat_diagram(xs, level, E, from, label, to);
%%% fzn_mdd_reif.mzn
predicate fzn_mdd_reif(
  array[int] of var int: xs, int: N, array[int] of int: level, int: E, array[int] of int: from,
  array[int] of set of int: label, array[int] of int: to, var bool: b
) =
  b <-> rr2sat_diagram(xs, level, E, from, label, to);

%%% fzn_mdd_nondet.mzn
predicate fzn_mdd_nondet(
  array[int] of var int: xs, int: N, array[int] of int: level, int: E, array[int] of int: from,
  array[int] of set of int: label, array[int] of int: to
) =
  rr2sat_diagram(xs, level, E, from, label, to);
%%% fzn_mdd_nondet_reif.mzn
predicate fzn_mdd_nondet_reif(
  array[int] of var int: xs, int: N, array[int] of int: level, int: E, array[int] of int: from,
  array[int] of set of int: label, array[int] of int: to, var bool: holds
) =
  holds <-> rr2sat_diagram(xs, level, E, from, label, to);

%%% fzn_sliding_sum.mzn
predicate fzn_sliding_sum(int: low, int: up, int: window_size, array[int] of var int: xs) =
  if window_size < 1 then 0 in low..up else rr2sat_sliding_sum(array1d(xs), window_size, low..up) endif;
%%% fzn_sliding_sum_reif.mzn
predicate fzn_sliding_sum_reif(int: low, int: up, int: window_size, array[int] of var int: xs, var bool: b) =
  b <-> if window_size < 1 then 0 in low..up else rr2sat_sliding_sum(array1d(xs), window_size, low..up) endif;

%%% fzn_lex_less_int.mzn
predicate fzn_lex_less_int(array[int] of var int: xs, array[int] of var int: ys) =
  rr2sat_lex_less(array1d(xs), array1d(ys));
%%% fzn_lex_less_int_reif.mzn
predicate fzn_lex_less_int_reif(array[int] of var int: xs, array[int] of var int: ys, var bool: c) =
  c <-> rr2sat_lex_less(array1d(xs), array1d(ys));

%%% fzn_lex_less_bool.mzn
predicate fzn_lex_less_bool(array[int] of var bool: xs, array[int] of var bool: ys) =
  rr2sat_lex_less([bool2int(x) | x in xs], [bool2int(y) | y in ys]);
%%% fzn_lex_less_bool_reif.mzn
predicate fzn_lex_less_bool_reif(array[int] of var bool: xs, array[int] of var bool: ys, var bool: c) =
  c <-> rr2sat_lex_less([bool2int(x) | x in xs], [bool2int(y) | y in ys]);

%%% fzn_lex_lesseq_int.mzn
predicate fzn_lex_lesseq_int(array[int] of var int: xs, array[int] of var int: ys) =
  rr2sat_lex_lesseq(array1d(xs), array1d(ys));
%%% fzn_lex_lesseq_int_reif.mzn
predicate fzn_lex_lesseq_int_reif(array[int] of var int: xs, array[int] of var int: ys, var bool: c) =
  c <-> rr2sat_lex_lesseq(array1d(xs), array1d(ys));

%%% fzn_lex_lesseq_bool.mzn
predicate fzn_lex_lesseq_bool(array[int] of var bool: xs, array[int] of var bool: ys) =
  rr2sat_lex_lesseq([bool2int(x) | x in xs], [bool2int(y) | y in ys]);
%%% fzn_lex_lesseq_bool_reif.mzn
predicate fzn_lex_lesseq_bool_reif(array[int] of var bool: xs, array[int] of var bool: ys, var bool: c) =
  c <-> rr2sat_lex_lesseq([bool2int(x) | x in xs], [bool2int(y) | y in ys]);

%%% fzn_value_precede_int.mzn
predicate fzn_value_precede_int(int: before, int: after, array[int] of var int: xs) =
  rr2sat_value_precede(array1d(xs), [before, after]);
%%% fzn_value_precede_int_reif.mzn
predicate fzn_value_precede_int_reif(int: before, int: after, array[int] of var int: xs, var bool: b) =
  b <-> rr2sat_value_precede(array1d(xs), [before, after]);

%%% fzn_value_precede_chain_int.mzn
predicate fzn_value_precede_chain_int(array[int] of int: order, array[int] of var int: xs) =
  rr2sat_value_precede(array1d(xs), array1d(order));
%%% fzn_value_precede_chain_int_reif.mzn
predicate fzn_value_precede_chain_int_reif(array[int] of int: order, array[int] of var int: xs, var bool: b) =
  b <-> rr2sat_value_precede(array1d(xs), array1d(order));

%%% fzn_seq_precede_chain_int.mzn
predicate fzn_seq_precede_chain_int(array[int] of var int: xs) =
  forall(x in xs)(x <= length(xs)) /\ rr2sat_value_precede(array1d(xs), rr2sat_openings(xs));
%%% fzn_seq_precede_chain_int_reif.mzn
predicate fzn_seq_precede_chain_int_reif(array[int] of var int: xs, var bool: b) =
  b <-> (forall(x in xs)(x <= length(xs)) /\ rr2sat_value_precede(array1d(xs), rr2sat_openings(xs)));

%%% fzn_circuit.mzn
predicate fzn_circuit(array[int] of var int: xs) =
  rr2sat_circuit(array1d(xs), rr2sat_first(index_set(xs)));
%%% fzn_circuit_reif.mzn
predicate fzn_circuit_reif(array[int] of var int: xs, var bool: b) =
  b <-> rr2sat_circuit(array1d(xs), rr2sat_first(index_set(xs)));

%%% fzn_subcircuit.mzn
predicate fzn_subcircuit(array[int] of var int: xs) =
  rr2sat_subcircuit(array1d(xs), rr2sat_first(index_set(xs)));
%%% fzn_subcircuit_reif.mzn
predicate fzn_subcircuit_reif(array[int] of var int: xs, var bool: b) =
  b <-> rr2sat_subcircuit(array1d(xs), rr2sat_first(index_set(xs)));

%%% fzn_disjunctive.mzn
predicate fzn_disjunctive(array[int] of var int: start, array[int] of var int: duration) =
  forall(d in duration)(d >= 0) /\
  rr2sat_no_overlap(array1d(start), array1d(duration), [d != 0 | d in duration]);
%%% fzn_disjunctive_reif.mzn
predicate fzn_disjunctive_reif(array[int] of var int: start, array[int] of var int: duration, var bool: b) =
  b <->
  (forall(d in duration)(d >= 0) /\
  rr2sat_no_overlap(array1d(start), array1d(duration), [d != 0 | d in duration]));

%%% fzn_disjunctive_strict.mzn
predicate fzn_disjunctive_strict(array[int] of var int: start, array[int] of var int: duration) =
  forall(d in duration)(d >= 0) /\
  rr2sat_no_overlap(array1d(start), array1d(duration), [true | d in duration]);
%%% fzn_disjunctive_strict_reif.mzn
predicate fzn_disjunctive_strict_reif(array[int] of var int: start, array[int] of var int: duration, var bool: b) =
  b <->
  (forall(d in duration)(d >= 0) /\
  rr2sat_no_overlap(array1d(start), array1d(duration), [true | d in duration]));

%%% fzn_disjunctive_opt.mzn
predicate fzn_disjunctive_opt(array[int] of var opt int: start, array[int] of var int: duration) =
  rr2sat_no_overlap(
    [deopt(s) | s in start], array1d(duration), [occurs(start[i]) /\ duration[i] != 0 | i in index_set(start)]
  );
%%% fzn_disjunctive_opt_reif.mzn
predicate fzn_disjunctive_opt_reif(array[int] of var opt int: start, array[int] of var int: duration, var bool: b) =
  b <->
  (rr2sat_no_overlap(
    [deopt(s) | s in start], array1d(duration), [occurs(start[i]) /\ duration[i] != 0 | i in index_set(start)]
  ));

%%% fzn_disjunctive_strict_opt.mzn
predicate fzn_disjunctive_strict_opt(array[int] of var opt int: start, array[int] of var int: duration) =
  forall(d in duration)(d >= 0) /\
  rr2sat_no_overlap([deopt(s) | s in start], array1d(duration), [occurs(s) | s in start]);
%%% fzn_disjunctive_strict_opt_reif.mzn
predicate fzn_disjunctive_strict_opt_reif(
  array[int] of var opt int: start, array[int] of var int: duration, var bool: b
) =
  b <->
  (forall(d in duration)(d >= 0) /\
  rr2sat_no_overlap([deopt(s) | s in start], array1d(duration), [occurs(s) | s in start]));

%%% fzn_cumulative.mzn
predicate fzn_cumulative(
  array[int] of var int: start, array[int] of var int: duration, array[int] of var int: resource,
  var int: capacity
) =
  rr2sat_cumulative(array1d(start), array1d(duration), array1d(resource), [true | s in start], capacity);
%%% fzn_cumulative_reif.mzn
predicate fzn_cumulative_reif(
  array[int] of var int: start, array[int] of var int: duration, array[int] of var int: resource,
  var int: capacity, var bool: bb
) =
  bb <-> rr2sat_cumulative(array1d(start), array1d(duration), array1d(resource), [true | s in start], capacity);

%%% fzn_cumulative_opt.mzn
predicate fzn_cumulative_opt(
  array[int] of var opt int: start, array[int] of var int: duration, array[int] of var int: resource,
  var int: capacity
) =
  length(start) = 0 \/
  rr2sat_cumulative([deopt(s) | s in start], array1d(duration), array1d(resource), [occurs(s) | s in start], capacity);
%%% fzn_cumulative_opt_reif.mzn
predicate fzn_cumulative_opt_reif(
  array[int] of var opt int: start, array[int] of var int: duration, array[int] of var int: resource,
  var int: capacity, var bool: bb
) =
  bb <->
  length(start) = 0 \/
  rr2sat_cumulative([deopt(s) | s in start], array1d(duration), array1d(resource), [occurs(s) | s in start], capacity);

%%% fzn_diffn.mzn
predicate fzn_diffn(
  array[int] of var int: x, array[int] of var int: y, array[int] of var int: dx, array[int] of var int: dy
) =
  rr2sat_diffn(array1d(x), array1d(y), array1d(dx), array1d(dy), [true | i in index_set(x)]);
%%% fzn_diffn_reif.mzn
predicate fzn_diffn_reif(
  array[int] of var int: x, array[int] of var int: y, array[int] of var int: dx, array[int] of var int: dy,
  var bool: b
) =
  b <-> rr2sat_diffn(array1d(x), array1d(y), array1d(dx), array1d(dy), [true | i in index_set(x)]);

%%% fzn_diffn_nonstrict.mzn
predicate fzn_diffn_nonstrict(
  array[int] of var int: x, array[int] of var int: y, array[int] of var int: dx, array[int] of var int: dy
) =
  rr2sat_diffn(array1d(x), array1d(y), array1d(dx), array1d(dy), [dx[i] != 0 /\ dy[i] != 0 | i in index_set(x)]);
%%% fzn_diffn_nonstrict_reif.mzn
predicate fzn_diffn_nonstrict_reif(
  array[int] of var int: x, array[int] of var int: y, array[int] of var int: dx, array[int] of var int: dy,
  var bool: b
) =
  b <->
  (rr2sat_diffn(array1d(x), array1d(y), array1d(dx), array1d(dy), [dx[i] != 0 /\ dy[i] != 0 | i in index_set(x)]));
