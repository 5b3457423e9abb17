//! Refusing a model that needs too many clauses, and saying which part is to blame.

use crate::error::{Error, Result};
use crate::kernel::{Int, Kernel, Origin};
use crate::limits::too_large;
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
                let subject = format!("with `{}` the variables alone need", declaration.name);
                return Err(too_many_clauses(model, &subject, "", declaration.offset));
            }
        }
    }
    Ok(())
}

/// The error for a model whose clauses pass the limit while `origin` is being encoded.
pub(crate) fn blame_size(model: &Model, origin: Origin) -> Error {
    let Origin::Constraint(at) = origin else {
        return too_many_clauses(model, "the model needs", "", None);
    };
    let constraint = &model.constraints[at];
    let subject = format!("with {} the model needs", model.describe(at));
    let remark = match widest_listed(model, constraint) {
        Some(x) => {
            let name = model.declaration_of(Sort::Int, x).cell_name(x);
            format!(" (`{name}` has {} values)", model.domains.ints[x].len())
        }
        None => String::new(),
    };
    too_many_clauses(model, &subject, &remark, constraint.offset)
}

fn too_many_clauses(model: &Model, subject: &str, remark: &str, offset: Option<usize>) -> Error {
    let what = format!("{subject} too many clauses{remark}");
    model.locate(too_large(what, model.limits.clauses, "clauses"), offset)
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
