"""The rule language: from the tree of grammar/rules.lark to typed nodes, and from those to terms."""
