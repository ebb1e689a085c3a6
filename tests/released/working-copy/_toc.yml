format: jb-book
root: book/welcome
chapters:
  - file: notebooks/your-own-lot
  - file: notebooks/add-a-policy
  - file: book/checks
  - file: book/api
  - file: book/bibliography
  - file: book/charging-logs
