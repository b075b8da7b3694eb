document.body.textContent = "Roomkey";
