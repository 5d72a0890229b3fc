//! A spring-damper's tension as the user writes it: an expression or a closure.

use std::convert::Infallible;
use std::error::Error;
use std::fmt;
use std::sync::Arc;

use mech_core::expression::{Compiled, Expression};
use mech_core::{Fault, Param, Result, Value};

use super::law::{AxialState, ConnectorLaw, Drive, LinearLaw};

/// The variables of an expression. It is differentiated by the first two.
const VARIABLES: [&str; 7] =
    ["deltaL", "deltaL_t", "t", "stiffness", "damping", "force", "itemNumber"];

const NOT_FINITE: Fault = Fault::new(
    "springForceUserFunction is not finite",
    "look for a division by zero, or a root or logarithm of a negative number",
);

/// What a [`SpringFunction`] may depend on.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SpringArguments {
    /// The time in seconds.
    pub t: f64,
    /// How many connectors come before this one in the scene.
    pub item_number: usize,
    /// The elongation in metres.
    pub delta_l: f64,
    /// Its rate less `velocityOffset`, in m/s.
    pub delta_l_t: f64,
    /// The connector's `stiffness`.
    pub stiffness: f64,
    /// The connector's `damping`.
    pub damping: f64,
    /// The connector's `force`.
    pub force: f64,
}

/// The tension of a [`SpringDamper`](super::SpringDamper) in newtons, in place of its linear law.
///
/// It is made from an [expression](mech_core::expression) or from a closure. A closure is called
/// for trial states too, and from any thread, so its result must follow from its arguments. The
/// energy ledger counts all its work as supplied. As in Exudyn, `0` stands for no function.
///
/// ```
/// use mech_forcefields::{SpringDamper, SpringFunction};
///
/// let rope = SpringDamper::default().markers(["hook", "load"]).stiffness(1e4);
/// let by_text = rope.clone().spring_force_user_function("stiffness * max(deltaL, 0)");
/// let by_code = rope.spring_force_user_function(SpringFunction::new(|at| {
///     at.stiffness * at.delta_l.max(0.0)
/// }));
/// ```
#[derive(Clone, Default)]
pub struct SpringFunction(Option<Function<Expression>>);

type Closure<T> = Arc<dyn Fn(&SpringArguments) -> T + Send + Sync>;

#[derive(Clone)]
enum Function<Text> {
    Text(Text),
    Plain(Closure<Result<f64, Fault>>),
    Differentiated(Closure<[f64; 3]>),
}

impl SpringFunction {
    /// A closure that gives the tension. Its derivatives are taken by central differences.
    pub fn new(tension: impl Fn(&SpringArguments) -> f64 + Send + Sync + 'static) -> Self {
        Self::fallible(move |at| Ok::<_, Infallible>(tension(at)))
    }

    /// Like [`new`](Self::new), for a closure that can fail.
    ///
    /// Its error stops the run at the last good state, and is the [`source`](Error::source) of the
    /// error that the step returns.
    pub fn fallible<E: Error + Send + Sync + 'static>(
        tension: impl Fn(&SpringArguments) -> Result<f64, E> + Send + Sync + 'static,
    ) -> Self {
        Self(Some(Function::Plain(Arc::new(move |at| tension(at).map_err(Fault::from_user_code)))))
    }

    /// A closure that gives the tension, and then its derivatives by `delta_l` and by `delta_l_t`.
    pub fn with_derivatives(
        law: impl Fn(&SpringArguments) -> [f64; 3] + Send + Sync + 'static,
    ) -> Self {
        Self(Some(Function::Differentiated(Arc::new(law))))
    }

    pub(super) fn law(
        &self,
        linear: LinearLaw,
        item_number: usize,
    ) -> Result<Option<ConnectorLaw>> {
        let function = match self.0.clone() {
            None => return Ok(None),
            Some(Function::Text(expression)) => Function::Text(expression.compile(&VARIABLES)?),
            Some(Function::Plain(closure)) => Function::Plain(closure),
            Some(Function::Differentiated(closure)) => Function::Differentiated(closure),
        };
        let is_damped = !matches!(&function, Function::Text(formula) if !formula.uses(1));
        Ok(Some(ConnectorLaw::driven(UserLaw { function, linear, item_number }).damped(is_damped)))
    }
}

impl<T: Into<Expression>> From<T> for SpringFunction {
    fn from(text: T) -> Self {
        let expression = text.into();
        Self((!matches!(expression.text(), "" | "0")).then_some(Function::Text(expression)))
    }
}

impl From<SpringFunction> for Value {
    fn from(function: SpringFunction) -> Self {
        function.value().unwrap_or_else(|| "0".into())
    }
}

impl Param for SpringFunction {
    fn assign(&mut self, value: &Value) -> Result<(), String> {
        *self = match value {
            Value::Custom(any) => any.downcast_ref().cloned().ok_or("expected a SpringFunction")?,
            _ => value.to_string().into(),
        };
        Ok(())
    }

    fn value(&self) -> Option<Value> {
        match self.0.as_ref()? {
            Function::Text(expression) => expression.value(),
            _ => Some(Value::Custom(Arc::new(self.clone()))),
        }
    }

    fn type_name(&self) -> String {
        "expression or function".into()
    }
}

impl fmt::Debug for SpringFunction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value().fmt(f)
    }
}

struct UserLaw {
    function: Function<Compiled>,
    linear: LinearLaw,
    item_number: usize,
}

impl UserLaw {
    fn arguments(&self, axial: &AxialState) -> SpringArguments {
        let Self {
            linear: LinearLaw([stiffness, damping, force, velocity_offset]),
            item_number,
            ..
        } = *self;
        let (t, delta_l, delta_l_t) = (axial.time, axial.q, axial.rate - velocity_offset);
        SpringArguments { t, item_number, delta_l, delta_l_t, stiffness, damping, force }
    }

    /// The derivative of the tension as `shift` changes one argument, whose size is `scale`.
    fn difference(&self, scale: f64, shift: impl Fn(f64) -> AxialState) -> Result<f64, Fault> {
        // The cube root of the precision balances rounding against truncation.
        let h = 6e-6 * scale;
        let [below, above] = [-h, h].map(|h| self.tension(&shift(h)));
        let (change, size) = match (below, above) {
            (Ok(below), Ok(above)) => (above - below, above.abs()),
            (Err(fault), _) | (_, Err(fault)) if fault.is_final => return Err(fault),
            // At the edge of the function's domain, only one side has a value.
            (Ok(below), Err(_)) => (2.0 * (self.tension(&shift(0.0))? - below), below.abs()),
            (Err(_), above) => (2.0 * (above? - self.tension(&shift(0.0))?), 0.0),
        };
        // A change of a few roundings is noise, and no slope.
        Ok(if change.abs() <= 16.0 * f64::EPSILON * size { 0.0 } else { change / (2.0 * h) })
    }
}

impl SpringArguments {
    /// In the order of [`VARIABLES`].
    fn list(&self) -> [f64; 7] {
        let Self { t, item_number, delta_l, delta_l_t, stiffness, damping, force } = *self;
        [delta_l, delta_l_t, t, stiffness, damping, force, item_number as f64]
    }
}

impl Drive for UserLaw {
    fn tension(&self, axial: &AxialState) -> Result<f64, Fault> {
        let at = self.arguments(axial);
        let tension = match &self.function {
            Function::Text(formula) => formula.value(&at.list()),
            Function::Plain(closure) => closure(&at)?,
            Function::Differentiated(closure) => closure(&at)[0],
        };
        if tension.is_finite() { Ok(tension) } else { Err(NOT_FINITE) }
    }

    fn slopes(&self, axial: &AxialState) -> Result<[f64; 2], Fault> {
        let (at, AxialState { q, rate, length, .. }) = (self.arguments(axial), *axial);
        let slopes = match &self.function {
            Function::Text(formula) => formula.derivatives(&at.list(), [0, 1]).1,
            Function::Differentiated(closure) => {
                let [_, slopes @ ..] = closure(&at);
                slopes
            }
            Function::Plain(_) => {
                // The differences scale with the elongation. Near rest they fall back on a thousandth of
                // the length, and then on a micrometre; both are conventions, to keep the step above 0.
                let size = Some(q.abs().max(1e-3 * length.abs()))
                    .filter(|&size| size > 0.0)
                    .unwrap_or(1e-6);
                [
                    self.difference(size, |h| AxialState { q: q + h, ..*axial })?,
                    self.difference(size.max(at.delta_l_t.abs()), |h| AxialState {
                        rate: rate + h,
                        ..*axial
                    })?,
                ]
            }
        };
        // A slope that is infinite at one point, as that of a root at 0, would stall Newton there.
        Ok(slopes.map(|slope| if slope.is_finite() { slope } else { 0.0 }))
    }
}
