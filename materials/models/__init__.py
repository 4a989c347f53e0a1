"""The constitutive models, one to a file."""
