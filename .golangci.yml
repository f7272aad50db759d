version: "2"
linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - misspell
    - nolintlint
    - unconvert
    - usestdlibvars
  exclusions:
    rules:
      # The deprecated names of one package are made of another's.
      - path: deprecated(_test)?\.go$
        text: SA1019
formatters:
  enable:
    - gofmt
