def open_page(browser, path):
    """Open a page at a phone's width. It must have no error, no outside request and no sideways scrolling."""
    page, troubles = browser.new_page(viewport={"width": 390, "height": 800}), []
    page.on("console", lambda message: troubles.append(message.text) if message.type == "error" else None)
    page.on("pageerror", troubles.append)
    page.on("request", lambda request: None if request.is_navigation_request() or request.url.startswith("data:") else troubles.append(request.url))
    page.goto(path.as_uri())
    assert troubles == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    return page
