format: jb-book
root: book/welcome
parts:
  - caption: Begin
    chapters:
      - file: notebooks/00-start-here
  - caption: The method
    chapters:
      - file: notebooks/01-life-cycles
      - file: notebooks/02-power-iteration
      - file: notebooks/03-reproductive-value
      - file: notebooks/04-sensitivity
      - file: notebooks/05-elasticity
      - file: notebooks/p1-loggerhead
  - caption: Rates, time and harvest
    chapters:
      - file: notebooks/06-vital-rates
      - file: notebooks/07-transients
      - file: notebooks/08-harvest
      - file: notebooks/p2-cactus
  - caption: Uncertainty
    chapters:
      - file: notebooks/09-life-stage-simulation
      - file: notebooks/10-variable-environments
      - file: notebooks/p3-advice
  - caption: Continuous size
    chapters:
      - file: notebooks/11-integral-projection
      - file: notebooks/12-kernel-elasticity
      - file: notebooks/p4-plant
  - caption: From the field to a model
    chapters:
      - file: notebooks/13-your-own-population
      - file: notebooks/14-life-tables
      - file: notebooks/15-census
      - file: notebooks/p5-orchid
      - file: notebooks/16-fitting-a-kernel
  - caption: Small and crowded populations
    chapters:
      - file: notebooks/17-small-populations
      - file: notebooks/18-density-dependence
  - caption: Any species
    chapters:
      - file: notebooks/p6-species
  - caption: Help for students
    chapters:
      - file: book/in-the-page
      - file: book/python
      - file: book/setup
  - caption: Working with your own data
    chapters:
      - file: book/files
      - file: book/records
      - file: book/from-r
  - caption: For instructors
    chapters:
      - file: book/class
      - file: book/marking
      - file: book/teaching
      - file: book/marking-reference
      - file: book/publishing
      - file: book/contributing
  - caption: Look up
    chapters:
      - file: book/calculator
      - file: book/glossary
      - file: book/reference
      - file: book/performance
      - file: book/bibliography
