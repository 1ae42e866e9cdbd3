//! From the parser's tree to nodes: names are looked up, types are checked, and chains become lists.

use std::cmp::Ordering;

use sqlparser::ast::{BinaryOperator, Expr, Ident, InTarget, UnaryOperator, Value, ValueWithSpan};
use sqlparser::tokenizer::Location;

use super::like::Like;
use super::node::{Comparison, Node};
use super::operand::{Operand, Type};
use super::scalar::{Operator, Scalar};
use super::syntax::too_deep;
use super::{Fault, Filter, FindField, MAX_DEPTH};

type Checked = Result<Operand, Fault>;

/// A walk over the parser's tree.
pub struct Checker<'a> {
    find_field: FindField<'a>,
    /// The numbers of the fields met so far. A field's place here is its column.
    fields: Vec<usize>,
    depth: usize,
    /// That of the latest name or constant.
    place: Location,
}

impl<'a> Checker<'a> {
    pub fn filter(tree: &Expr, find_field: FindField<'a>) -> Result<Filter, Fault> {
        let mut checker = Self { find_field, fields: Vec::new(), depth: 0, place: Location::new(1, 1) };
        let root = checker.check(tree)?.expect(Type::Boolean)?;
        Ok(Filter { root, fields: checker.fields })
    }

    fn check(&mut self, tree: &Expr) -> Checked {
        if self.depth == MAX_DEPTH {
            return Err(too_deep(self.place));
        }
        self.depth += 1;
        let operand = match tree {
            Expr::Nested(inner) => self.check(inner)?,
            Expr::Identifier(name) => self.field(name)?,
            Expr::Value(value) => self.constant(value)?,
            Expr::UnaryOp { op, expr } => self.unary(op, expr)?,
            Expr::BinaryOp { op: op @ (BinaryOperator::And | BinaryOperator::Or), .. } => self.logic(tree, op)?,
            Expr::BinaryOp { left, op, right } => match comparison(op) {
                Some(comparison) => self.compare(left, &[(comparison, right)])?,
                None if arithmetic(op).is_some() => self.arithmetic(tree)?,
                None => return Err(self.not_understood()),
            },
            Expr::Between { expr, negated, low, high } => {
                negate(*negated, self.compare(expr, &[(Ordering::is_ge, low), (Ordering::is_le, high)])?)
            }
            Expr::In { expr, target: InTarget::List(list), negated, .. } => negate(*negated, self.in_list(expr, list)?),
            Expr::Like { negated, expr, pattern, escape_char, .. }
            | Expr::ILike { negated, expr, pattern, escape_char, .. } => {
                let ignores_case = matches!(tree, Expr::ILike { .. });
                negate(*negated, self.like(expr, pattern, escape_char.as_deref(), ignores_case)?)
            }
            Expr::IsNull(inner) | Expr::IsNotNull(inner) => {
                let Operand { node, place, .. } = self.check(inner)?;
                negate(matches!(tree, Expr::IsNotNull(_)), condition(Node::IsNull(Box::new(node)), place))
            }
            _ => return Err(self.not_understood()),
        };
        self.depth -= 1;
        Ok(operand)
    }

    fn not_understood(&self) -> Fault {
        Fault::at(self.place, "what follows is SQL that a filter cannot have")
    }

    fn field(&mut self, name: &Ident) -> Checked {
        self.place = name.span.start;
        let found = (self.find_field)(&name.value);
        let (number, kind) = found.map_err(|error| Fault::at(self.place, error.message().cause()))?;
        let column = self.fields.iter().position(|&known| known == number).unwrap_or(self.fields.len());
        if column == self.fields.len() {
            self.fields.push(number);
        }
        Ok(Operand { node: Node::Field { column, kind }, gives: Type::of(kind), place: self.place })
    }

    fn constant(&mut self, constant: &ValueWithSpan) -> Checked {
        self.place = constant.span.start;
        let (value, gives) = match &constant.value {
            Value::Null => (None, Type::Null),
            Value::Boolean(flag) => (Some((*flag).into()), Type::Boolean),
            Value::SingleQuotedString(text) => (Some(Scalar::Text(text.clone().into())), Type::Text),
            Value::Number(digits, _) => {
                let number = Scalar::number(digits).ok_or_else(|| Fault::at(self.place, "this is no number"))?;
                (Some(number), Type::Number)
            }
            _ => return Err(self.not_understood()),
        };
        Ok(Operand { node: Node::Constant(value), gives, place: self.place })
    }

    fn unary(&mut self, operator: &UnaryOperator, inner: &Expr) -> Checked {
        let inner = self.check(inner)?;
        let place = inner.place;
        let sign = match operator {
            UnaryOperator::Not => return Ok(condition(Node::Not(Box::new(inner.expect(Type::Boolean)?)), place)),
            UnaryOperator::Plus => Scalar::Integer(1),
            UnaryOperator::Minus => Scalar::Integer(-1),
            _ => return Err(self.not_understood()),
        };
        let node = match inner.expect(Type::Number)? {
            Node::Constant(Some(number)) => Node::Constant(Operator::Multiply.apply(&number, &sign)),
            node => Node::Arithmetic(Box::new(node), vec![(Operator::Multiply, Node::Constant(Some(sign)))]),
        };
        Ok(Operand { node, gives: Type::Number, place })
    }

    fn logic(&mut self, tree: &Expr, operator: &BinaryOperator) -> Checked {
        let (first, links) = chain(tree, |op| (op == operator).then_some(()));
        let first = self.check(first)?;
        let place = first.place;
        let mut operands = vec![first.expect(Type::Boolean)?];
        for ((), operand) in links {
            operands.push(self.check(operand)?.expect(Type::Boolean)?);
        }
        Ok(condition(if *operator == BinaryOperator::And { Node::All(operands) } else { Node::Any(operands) }, place))
    }

    fn arithmetic(&mut self, tree: &Expr) -> Checked {
        let (first, links) = chain(tree, arithmetic);
        let first = self.check(first)?;
        let place = first.place;
        let first = Box::new(first.expect(Type::Number)?);
        let mut steps = Vec::new();
        for (operator, operand) in links {
            steps.push((operator, self.check(operand)?.expect(Type::Number)?));
        }
        Ok(Operand { node: Node::Arithmetic(first, steps), gives: Type::Number, place })
    }

    fn compare(&mut self, subject: &Expr, comparisons: &[(Comparison, &Expr)]) -> Checked {
        let subject = self.check(subject)?;
        let place = subject.place;
        let others = comparisons.iter().map(|(_, other)| self.check(other)).collect::<Result<_, _>>()?;
        let (subject, others) = subject.compared(others)?;
        let comparisons = comparisons.iter().map(|&(comparison, _)| comparison).zip(others).collect();
        Ok(condition(Node::Compare(subject, comparisons), place))
    }

    fn in_list(&mut self, subject: &Expr, list: &[Expr]) -> Checked {
        let subject = self.check(subject)?;
        let place = subject.place;
        let items = list.iter().map(|item| self.check(item)).collect::<Result<_, _>>()?;
        let (subject, items) = subject.compared(items)?;
        let mut sorted = Vec::new();
        let mut others = Vec::new();
        for item in items {
            match item {
                Node::Constant(Some(constant)) => sorted.push(constant),
                other => others.push(other),
            }
        }
        // They are of one type, so any two compare.
        sorted.sort_by(|a, b| a.compare(b).unwrap_or(Ordering::Equal));
        Ok(condition(Node::In { subject, sorted, others }, place))
    }

    fn like(&mut self, subject: &Expr, pattern: &Expr, escape: Option<&Expr>, ignores_case: bool) -> Checked {
        let subject = self.check(subject)?;
        let place = subject.place;
        let subject = Box::new(subject.expect(Type::Text)?);
        let pattern = Box::new(self.check(pattern)?.expect(Type::Text)?);
        let escape = match escape.map(|escape| self.check(escape)).transpose()?.map(|escape| escape.node) {
            None => None,
            Some(Node::Constant(Some(Scalar::Text(text)))) if text.chars().count() == 1 => text.chars().next(),
            Some(_) => return Err(Fault::at(self.place, "expected one character in quotes")),
        };
        Ok(condition(Node::Like { subject, pattern, like: Like { ignores_case, escape } }, place))
    }
}

/// Takes apart `a + b + c`, which is parsed as `(a + b) + c`, with no recursion. It goes on while `link` knows the operator.
fn chain<T>(mut tree: &Expr, link: impl Fn(&BinaryOperator) -> Option<T>) -> (&Expr, Vec<(T, &Expr)>) {
    let mut links = Vec::new();
    while let Expr::BinaryOp { left, op, right } = tree
        && let Some(operator) = link(op)
    {
        links.push((operator, &**right));
        tree = left;
    }
    links.reverse();
    (tree, links)
}

fn condition(node: Node, place: Location) -> Operand {
    Operand { node, gives: Type::Boolean, place }
}

fn negate(is_negated: bool, operand: Operand) -> Operand {
    if is_negated { condition(Node::Not(Box::new(operand.node)), operand.place) } else { operand }
}

fn comparison(operator: &BinaryOperator) -> Option<Comparison> {
    Some(match operator {
        BinaryOperator::Eq => Ordering::is_eq,
        BinaryOperator::NotEq => Ordering::is_ne,
        BinaryOperator::Lt => Ordering::is_lt,
        BinaryOperator::LtEq => Ordering::is_le,
        BinaryOperator::Gt => Ordering::is_gt,
        BinaryOperator::GtEq => Ordering::is_ge,
        _ => return None,
    })
}

fn arithmetic(operator: &BinaryOperator) -> Option<Operator> {
    Some(match operator {
        BinaryOperator::Plus => Operator::Add,
        BinaryOperator::Minus => Operator::Subtract,
        BinaryOperator::Multiply => Operator::Multiply,
        BinaryOperator::Divide => Operator::Divide,
        _ => return None,
    })
}
