//! Refusing a model that needs too many clauses, and saying which part is to blame.

use crate::error::{Error, Result};
use crate::kernel::{Int, Kernel, Origin};
use crate::model::{Constraint, IntArg, Key, Model, Sort};

/// Books the clauses of the declared variables.
pub(super) fn afford_variables(model: &Model, k: &mut Kernel) -> Result<()> {
    for declaration in &model.declarations {
        for cell in declaration.cells.clone() {
            let is_affordable = match declaration.sort {
                Sort::Int => k.afford_int(Int(cell)),
                Sort::Set => k.afford(k.domains.sets[cell].ub.len()),
            };
            if !is_affordable {
                let name = &declaration.name;
                let what = format!("with `{name}` the variables alone need too many clauses");
                return Err(model.limits.too_many_clauses(what));
            }
        }
    }
    Ok(())
}

/// The error for a model whose clauses pass the limit while `origin` is being encoded.
pub(crate) fn blame_size(model: &Model, origin: Origin) -> Error {
    let Origin::Constraint(at) = origin else {
        return model
            .limits
            .too_many_clauses("the model needs too many clauses");
    };
    let mut what = format!(
        "with {} the model needs too many clauses",
        model.describe(at)
    );
    if let Some(line) = model.line_of(at) {
        what = format!("line {line}: {what}");
    }
    if let Some(x) = widest_listed(model, &model.constraints[at]) {
        let name = model.declaration_of(Sort::Int, x).cell_name(x);
        what += &format!(" (`{name}` has {} values)", model.domains.ints[x].len());
    }
    model.limits.too_many_clauses(what)
}

/// The variable with most values in the constraint's lists.
fn widest_listed(model: &Model, constraint: &Constraint) -> Option<usize> {
    let items = [Key::X, Key::Y]
        .into_iter()
        .flat_map(|key| constraint.args.list(key));
    let variables = items.filter_map(|item| match item {
        IntArg::Variable(x) => Some(x.0),
        IntArg::Constant(_) => None,
    });
    variables.max_by_key(|&x| (model.domains.ints[x].len(), x))
}
