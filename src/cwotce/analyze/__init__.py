"""One real trial → results, with the cautions that go with them."""
