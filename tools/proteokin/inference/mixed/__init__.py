"""Mixed models, whatever their response: the linear algebra, and variances moderated across proteins."""
