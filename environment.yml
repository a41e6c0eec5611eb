# The versions are pinned once, in requirements.txt.
name: relmodels
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -c requirements.txt
      - -e .[book,lab]
