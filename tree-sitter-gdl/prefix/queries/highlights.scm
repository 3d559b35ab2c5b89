; Where several patterns match a node, the last one wins.

(comment) @comment
(variable) @variable
(symbol) @constant
["(" ")"] @punctuation.bracket
"<=" @operator

((symbol) @number
  (#match? @number "^-?[0-9]+$"))

(list . (symbol) @function)
(rule (symbol) @function)

((symbol) @constant.builtin
  (#eq? @constant.builtin "random"))

((symbol) @keyword
  (#eq? @keyword "terminal"))

(list . (symbol) @keyword
  (#any-of? @keyword
    "role" "init" "true" "does" "next" "legal" "goal" "terminal" "sees" "knows"
    "base" "input" "percept" "sees_xml"))

(list . (symbol) @keyword.operator
  (#any-of? @keyword.operator "not" "or" "and" "distinct"))

; The operators of claims, in the `expect` lines of plays.
(list . (symbol) @keyword.modifier
  (#any-of? @keyword.modifier
    "always" "never" "possibly" "eventually" "until" "canForce" "canforce" "implies"
    "knowsWhether" "knowswhether" "everyone" "common" "distributed"))
