"use strict";

addEventListener("load", () => {
  if ([...document.images].every((image) => image.naturalWidth > 0)) {
    document.body.dataset.ready = "true";
  }
});
