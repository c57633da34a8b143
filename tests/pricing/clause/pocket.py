"""A customer's pocket calculator. It shares no code with the product's parser or rounding."""

import ast
import operator
from decimal import Decimal
from fractions import Fraction

_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: lambda base, exponent: Fraction(base**exponent),
}


def rounded(value, rule):
    if not rule:
        return value
    words = rule.split()
    step = Fraction(words[1]) if words[0] == "step" else Fraction(1, 10 ** int(words[0]))
    whole, rest = divmod(abs(value), step)
    up = {"down": False, "up": rest > 0}.get(words[-1], 2 * rest >= step)
    return (whole + up) * step * (-1 if value < 0 else 1)


def evaluate(line, term=None, factor=None):
    """`term` and `factor` round within each sum in brackets."""
    text = line.translate(str.maketrans({"×": "*", "[": "(", "]": ")", ";": ",", "^": "**"}))

    def is_sum(node):
        return isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)

    def total(node, rule):
        left = node.left
        goes_on = is_sum(left) and left.col_offset == node.col_offset
        first = total(left, rule) if goes_on else rounded(value(left), rule)
        return _OPERATORS[type(node.op)](first, rounded(value(node.right), rule))

    def value(node, bracketed=True):
        if isinstance(node, ast.Constant):
            return Fraction(Decimal(ast.get_source_segment(text, node)))
        if isinstance(node, ast.UnaryOp):
            return -value(node.operand)
        if isinstance(node, ast.Call):
            return {"min": min, "max": max}[node.func.id](value(a, False) for a in node.args)
        if is_sum(node):
            return rounded(total(node, term), factor) if bracketed else total(node, None)
        return _OPERATORS[type(node.op)](value(node.left), value(node.right))

    return value(ast.parse(text, mode="eval").body, False)


def assert_recomputes(calculation):
    """Each printed line, and the printed result, leads to the printed price."""
    for component in calculation.components:
        rules = component.rounding
        for price in component.prices if component.adjusted_on else ():
            assert price.steps
            # A line does not show which quotients are ratios; the next has them rounded.
            ratios = any(p.stage == "ratio" and p.rounded is not None for p in price.parts)
            for step in price.steps[1 if ratios else 0 :]:
                value = evaluate(step, rules.get("term"), rules.get("factor"))
                assert rounded(value, rules["price"]) == price.by_formula, step
            assert rounded(Fraction(price.result), rules["price"]) == price.by_formula
