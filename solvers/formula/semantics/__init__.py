"""From trees to Forms: what each name is, what size it has, and what the expressions come to."""
