"""From keys and text to an equation that is known to be well posed."""
