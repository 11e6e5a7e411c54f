format: jb-book
root: notebooks/index
parts:
  - caption: The method
    chapters:
      - file: notebooks/question
      - file: notebooks/flows
      - file: notebooks/scale
      - file: notebooks/deployment
      - file: notebooks/framework
      - file: book/equations
  - caption: The case study
    chapters:
      - file: notebooks/inputs
      - file: notebooks/table5
      - file: notebooks/sensitivity
  - caption: Does it reproduce?
    chapters:
      - file: notebooks/readings
      - file: notebooks/plant_mass
      - file: notebooks/claims
  - caption: Your own campaign
    chapters:
      - file: book/start
      - file: notebooks/mars
      - file: notebooks/change_the_model
  - caption: Beyond the paper (our studies)
    chapters:
      - file: notebooks/stress
      - file: notebooks/monte_carlo
      - file: notebooks/decision_map
      - file: notebooks/long_run
      - file: notebooks/sized
  - caption: Reference
    chapters:
      - file: book/rerun
        sections:
          - file: notebooks/case
      - file: notebooks/format
      - file: book/cli
      - file: book/api
      - file: book/checks
      - file: notebooks/speed
      - file: book/contributing
      - file: book/glossary
      - file: book/bibliography
