//! Which forms of a translation go with a message's singular and its plural. A catalog says that with
//! an expression in C, such as `plural=(n != 1)`.

/// This also bounds how deep an expression is nested.
const LONGEST_RULE: usize = 1000;

/// Two takes the dual in Arabic and Slovene.
const FIRST_PLURAL: u64 = 3;
const LAST_PLURAL: u64 = 200;

/// The operators by rising precedence, each before any that it starts with.
const OPERATORS: [&[&str]; 6] =
    [&["||"], &["&&"], &["==", "!="], &["<=", ">=", "<", ">"], &["+", "-"], &["*", "/", "%"]];

/// The index of the form for one thing, and of that for a few.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct PluralForms(pub [usize; 2]);

impl Default for PluralForms {
    fn default() -> PluralForms {
        PluralForms([0, 1])
    }
}

impl PluralForms {
    /// From the header's `Plural-Forms`, unless that cannot be read.
    pub fn of(field: &str) -> Option<PluralForms> {
        let field = field.replace([' ', '\t'], "");
        let rule = field.split_once("plural=")?.1.split(';').next()?;
        if rule.len() > LONGEST_RULE {
            return None;
        }
        let form = |count| {
            let mut expression = Expression { rest: rule, count };
            let form = expression.conditional().filter(|_| expression.rest.is_empty())?;
            u8::try_from(form).ok().map(usize::from)
        };
        let singular = form(1)?;
        let plural = (FIRST_PLURAL..=LAST_PLURAL).filter_map(form).find(|&own| own != singular);
        Some(PluralForms([singular, plural.unwrap_or(singular)]))
    }
}

/// What is left of an expression, which is worked out as it is read.
struct Expression<'a> {
    rest: &'a str,
    count: u64,
}

impl Expression<'_> {
    fn takes(&mut self, mark: &str) -> bool {
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn conditional(&mut self) -> Option<u64> {
        let condition = self.binary(0)?;
        if !self.takes("?") {
            return Some(condition);
        }
        let if_true = self.conditional()?;
        let if_false = self.takes(":").then(|| self.conditional())??;
        Some(if condition != 0 { if_true } else { if_false })
    }

    /// Operands with operators of at least the precedence `least` between them.
    fn binary(&mut self, least: usize) -> Option<u64> {
        let mut left = self.operand()?;
        while let Some((level, operator)) = (least..OPERATORS.len())
            .find_map(|level| Some((level, *OPERATORS[level].iter().find(|own| self.takes(own))?)))
        {
            let right = self.binary(level + 1)?;
            left = match operator {
                "||" => (left != 0 || right != 0).into(),
                "&&" => (left != 0 && right != 0).into(),
                "==" => (left == right).into(),
                "!=" => (left != right).into(),
                "<=" => (left <= right).into(),
                ">=" => (left >= right).into(),
                "<" => (left < right).into(),
                ">" => (left > right).into(),
                "+" => left.wrapping_add(right),
                "-" => left.wrapping_sub(right),
                "*" => left.wrapping_mul(right),
                "/" => left.checked_div(right)?,
                _ => left.checked_rem(right)?,
            };
        }
        Some(left)
    }

    fn operand(&mut self) -> Option<u64> {
        if self.takes("n") {
            Some(self.count)
        } else if self.takes("!") {
            Some((self.operand()? == 0).into())
        } else if self.takes("(") {
            self.conditional().filter(|_| self.takes(")"))
        } else {
            let digits;
            (digits, self.rest) =
                self.rest.split_at(self.rest.bytes().take_while(u8::is_ascii_digit).count());
            digits.parse().ok()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_forms_are_those_for_one_and_for_a_few() {
        let deep = "(".repeat(LONGEST_RULE);
        for (rule, forms) in [
            ("0", Some([0, 0])),
            ("(n != 1);", Some([0, 1])),
            ("n>1", Some([0, 1])),
            ("!(n == 1)", Some([0, 1])),
            ("n==0 ? 0 : n==1 ? 1 : n==2 ? 2 : n%100>=3 && n%100<=10 ? 3 : 4;", Some([1, 3])),
            ("(n==1) ? 1 : (n>=2 && n<=4) ? 2 : 0", Some([1, 2])),
            ("n%10==1 && n%100!=11 ? 0 : n%10>=2 && (n%100<10 || n%100>=20) ? 1 : 2", Some([0, 1])),
            ("n > 2 * 2 + 8 / 2 - 1", Some([0, 1])),
            ("9 - 4 - 3 + n", Some([3, 5])),
            ("EXPRESSION", None),
            ("n % 0", None),
            ("n ? 1", None),
            ("n 1", None),
            (&deep, None),
        ] {
            let field = format!("nplurals=6; plural={rule}");
            assert_eq!(PluralForms::of(&field), forms.map(PluralForms), "{rule}");
        }
    }
}
