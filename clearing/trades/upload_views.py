from core.moved import forward

forward(__name__, {"clearing.acceptance.upload_views": "UploadPage UploadResult UploadTemplate"})
